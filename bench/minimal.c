/* The least that a client can do to print the code of "github": the floor under `flauthctl get`. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

int main(void) {
    static const char hello_and_get[] = "\2\0\0\0\1\0" "\12\0\0\0\14\0\6github\0";
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    snprintf(address.sun_path, sizeof address.sun_path, "%s/flauthd.sock", getenv("FLAUTH_HOME"));
    int daemon = socket(AF_UNIX, SOCK_STREAM, 0);
    if (connect(daemon, (struct sockaddr *)&address, sizeof address) < 0 ||
        write(daemon, hello_and_get, sizeof hello_and_get - 1) < 0)
        return 1;
    unsigned char body[256];
    unsigned length = 0;
    for (int frame = 0; frame < 2; frame++)
        if (read(daemon, &length, 4) != 4 || length > sizeof body || read(daemon, body, length) != length)
            return 1;
    /* `Ok`, and a `Code` that ends in six digits and 11 bytes of validity. */
    return body[0] != 0 || length < 17 || write(STDOUT_FILENO, body + length - 17, 6) != 6;
}
