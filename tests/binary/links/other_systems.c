/* Preloaded by other_systems.rs, to make Linux behave as other systems do. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

/* macOS ignores MSG_DONTWAIT when it sends. */

ssize_t send(int fd, const void *bytes, size_t count, int flags) {
    return REAL(send)(fd, bytes, count, flags & ~MSG_DONTWAIT);
}

ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
    return REAL(sendmsg)(fd, message, flags & ~MSG_DONTWAIT);
}

/* Its local sockets hold only 8 KiB. Here all sockets do, so that they are soon full. */

static void shrink_buffers(int fd) {
    int size = 8192;
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &size, sizeof size);
    setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof size);
}

int socket(int domain, int type, int protocol) {
    int fd = REAL(socket)(domain, type, protocol);
    if (fd >= 0) shrink_buffers(fd);
    return fd;
}

int socketpair(int domain, int type, int protocol, int fds[2]) {
    int result = REAL(socketpair)(domain, type, protocol, fds);
    for (int index = 0; result == 0 && index < 2; index++) shrink_buffers(fds[index]);
    return result;
}

int accept4(int listener, __SOCKADDR_ARG address, socklen_t *length, int flags) {
    int fd = REAL(accept4)(listener, address, length, flags);
    if (fd >= 0) shrink_buffers(fd);
    return fd;
}

/* Its poll does not report that the other end of a named pipe has been closed. */

int poll(struct pollfd *fds, nfds_t count, int timeout) {
    struct stat file;
    if (count != 1 || fstat(fds->fd, &file) != 0 || !S_ISFIFO(file.st_mode)) {
        return REAL(poll)(fds, count, timeout);
    }
    for (int waited = 0;; waited += 5) {
        REAL(poll)(fds, 1, 0);
        fds->revents &= fds->events;
        if (fds->revents != 0) return 1;
        if (timeout >= 0 && waited >= timeout) return 0;
        usleep(5000);
    }
}

/* Any system's name server may be slow. This one answers for slow.test once a file exists. */

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints,
                struct addrinfo **found) {
    if (name != NULL && strcmp(name, "slow.test") == 0) {
        fputs("looking up slow.test\n", stderr);
        while (access("resolved", F_OK) != 0) usleep(5000);
        name = "127.0.0.1";
    }
    return REAL(getaddrinfo)(name, service, hints, found);
}
