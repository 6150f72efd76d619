# Turns what `tmux capture-pane -e` prints into an SVG picture. Each character is one column wide.

function colour(number,    level) {
    if (number < 16) return basic[number % 8 + 1]
    split("0 95 135 175 215 255", level)
    number -= 16
    return sprintf("#%02x%02x%02x", level[int(number / 36) + 1], level[int(number / 6) % 6 + 1], level[number % 6 + 1])
}

function set_style(parameters,    code, count, i) {
    count = split(parameters == "" ? "0" : parameters, code, ";")
    for (i = 1; i <= count; i++) {
        if (code[i] == 0) { fill = INK; delete is }
        else if (code[i] <= 7) is[code[i]] = 1
        else if (code[i] == 22) { delete is[1]; delete is[2] }
        else if (code[i] < 30) delete is[code[i] - 20]
        else if (code[i] < 38) fill = colour(code[i] - 30)
        else if (code[i] == 38) { fill = colour(code[i + 2]); i += 2 }
        else if (code[i] == 39) fill = INK
    }
}

function put(text,    x, y, width) {
    x = MARGIN + column * CELL; y = MARGIN + NR * LINE; width = length(text) * CELL
    column += length(text)
    if (text !~ /[^ ]/) return
    gsub(/&/, "\\&amp;", text); gsub(/</, "\\&lt;", text)
    if (7 in is) body = body sprintf("<rect x='%d' y='%d' width='%d' height='%d' fill='%s'/>\n", x, y - LINE + 4, width, LINE, fill)
    body = body sprintf("<text x='%d' y='%d' textLength='%d' fill='%s'%s%s%s%s>%s</text>\n", x, y, width, 7 in is ? PAPER : fill,
        1 in is ? " font-weight='bold'" : "", 2 in is ? " opacity='.6'" : "", 3 in is ? " font-style='italic'" : "",
        4 in is ? " text-decoration='underline'" : "", text)
}

BEGIN {
    CELL = 9; LINE = 18; MARGIN = 10; PAPER = "#fdfdfd"; fill = INK = "#202020"
    split("#000000 #c01c28 #26a269 #a2734c #12488b #a347ba #2aa1b3 #d0cfcc", basic)
    delete is
}

{
    column = 0
    count = split($0, pieces, /\033\[[0-9;]*m/, escapes)
    for (piece = 1; piece <= count; piece++) {
        put(pieces[piece])
        if (piece < count) set_style(substr(escapes[piece], 3, length(escapes[piece]) - 3))
    }
}

END {
    printf "<svg xmlns='http://www.w3.org/2000/svg' xml:space='preserve' viewBox='0 0 %d %d'", columns * CELL + 2 * MARGIN, NR * LINE + 3 * MARGIN
    printf " font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15'>\n<style>text { white-space: pre }</style>\n"
    printf "<rect width='100%%' height='100%%' rx='6' fill='%s' stroke='#ccc'/>\n%s</svg>\n", PAPER, body
}
