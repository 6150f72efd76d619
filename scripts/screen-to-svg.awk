# Turns what `tmux capture-pane -e` prints into an SVG picture. Each character is one column wide.
# Set `columns` to the screen's width, and `theme` to dark or light.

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

function put_text(text, x, y, ink,    width) {
    if (!match(text, /[^ ](.*[^ ])?/)) return
    x += (RSTART - 1) * CELL; width = RLENGTH * CELL; text = substr(text, RSTART, RLENGTH)
    gsub(/&/, "\\&amp;", text); gsub(/</, "\\&lt;", text)
    body = body sprintf("<text x='%d' y='%d' textLength='%d' fill='%s'%s%s%s%s>%s</text>\n", x, y + BASELINE, width, ink,
        1 in is ? " font-weight='bold'" : "", 2 in is ? " opacity='.55'" : "", 3 in is ? " font-style='italic'" : "",
        4 in is ? " text-decoration='underline'" : "", text)
}

# As terminals do, lines are drawn to the edges of their cells, whatever the font would make of them.
function put_line(symbol, count, x, y, ink) {
    body = body sprintf("<path d='M%.1f %.1f%s' stroke='%s'%s%s/>\n", x + CELL / 2, y + LINE / 2 + 0.5,
        symbol == "─" ? "m-4.5 0h" count * CELL : strokes[symbol], ink, symbol == "┃" ? " stroke-width='3'" : "",
        2 in is ? " opacity='.4'" : "")
}

function put(text,    x, y, ink, part) {
    y = MARGIN + (NR - 1) * LINE; ink = 7 in is ? PAPER : fill
    if (7 in is && text != "")
        body = body sprintf("<rect x='%d' y='%d' width='%d' height='%d' fill='%s' shape-rendering='crispEdges'/>\n",
            MARGIN + column * CELL, y, length(text) * CELL, LINE, fill)
    while (match(text, /^([ -~]+|─+|.)/)) {
        part = substr(text, 1, RLENGTH); text = substr(text, RLENGTH + 1)
        x = MARGIN + column * CELL; column += length(part)
        if (substr(part, 1, 1) in strokes) put_line(substr(part, 1, 1), length(part), x, y, ink)
        else put_text(part, x, y, ink)
    }
}

BEGIN {
    CELL = 9; LINE = 20; BASELINE = 15; MARGIN = 12
    if (theme == "dark") {
        PAPER = "#16181d"; INK = "#dfe1e6"; EDGE = "#3a3d45"
        split("#000000 #f66151 #33d17a #e9ad0c #2a7bde #c061cb #33c7de #ffffff", basic)
    } else {
        PAPER = "#fdfdfd"; INK = "#202020"; EDGE = "#cccccc"
        split("#000000 #c01c28 #26a269 #a2734c #12488b #a347ba #2aa1b3 #d0cfcc", basic)
    }
    fill = INK
    delete is

    # Each path begins in the middle of its cell.
    up = "v-10.5m0 10.5"; down = "v9.5m0-9.5"; left = "h-4.5m4.5 0"; right = "h4.5m-4.5 0"
    strokes["─"] = left right; strokes["│"] = strokes["┃"] = up down; strokes["▏"] = "m-3 0" up down
    strokes["├"] = up down right; strokes["┤"] = up down left; strokes["┼"] = up down left right
    strokes["┴"] = up left right
    strokes["╭"] = "m4.5 0q-4.5 0-4.5 4.5v5"; strokes["╮"] = "m-4.5 0q4.5 0 4.5 4.5v5"
    strokes["╰"] = "m4.5 0q-4.5 0-4.5-4.5v-6"; strokes["╯"] = "m-4.5 0q4.5 0 4.5-4.5v-6"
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
    width = columns * CELL + 2 * MARGIN; height = NR * LINE + 2 * MARGIN
    printf "<svg xmlns='http://www.w3.org/2000/svg' xml:space='preserve' width='%d' viewBox='0 0 %d %d'", width, width, height
    printf " font-family='DejaVu Sans Mono, Menlo, Consolas, monospace' font-size='15'>\n"
    printf "<style>text { white-space: pre } path { fill: none }</style>\n"
    printf "<rect width='100%%' height='100%%' rx='8' fill='%s' stroke='%s'/>\n%s</svg>\n", PAPER, EDGE, body
}
