/* A two-terminal reliability engine that speaks symrel's protocol 1 (docs/engines.md).
 *
 *     cc -O2 -o engine engine.c
 *     symrel check-engine --two-terminal -- ./engine
 *
 * It finds a path, and splits the states by which of the path's components is the first to fail.
 * Vertices and links may fail, and links may be one-way.
 */
#define _POSIX_C_SOURCE 200809L
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = 256, MOST_SEARCHES = 500000 };
enum { UNDECIDED, UP, DOWN };

/* The components are the n vertices and then the m links. */
static int n, m, source, target, state[MOST];
static double p[MOST], q[MOST], from[MOST], to[MOST], directed[MOST];
static long searches;

/* The text after a key. symrel writes no spaces, and each key that is read here only once. */
static char *after(char *line, const char *key) {
    char quoted[40];
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    return strstr(line, quoted) + strlen(quoted);
}

static void read_list(char *line, const char *key, double *values, int count) {
    char *at = after(line, key);
    for (int i = 0; i < count; i++, at += strcspn(at, ",]")) {
        at++;
        values[i] = *at == 't' ? 1 : strtod(at, NULL); /* false reads as 0 */
    }
}

/* The undecided components of a path that has fewest of them: how many, or -1 if there is none. */
static int find_path(int *path) {
    int cost[MOST], by[MOST], count = 0;
    for (int v = 0; v < n; v++) cost[v] = MOST;
    if (state[source] != DOWN) cost[source] = 0;
    for (int changed = 1; changed;) {
        changed = 0;
        for (int i = 0; i < m; i++)
            for (int back = 0; back <= !directed[i] && state[n + i] != DOWN; back++) {
                int u = back ? to[i] : from[i], v = back ? from[i] : to[i];
                int via = cost[u] + (state[n + i] == UNDECIDED) + (state[v] == UNDECIDED);
                if (state[v] != DOWN && via < cost[v]) cost[v] = via, by[v] = i, changed = 1;
            }
    }
    if (cost[target] == MOST) return -1;
    for (int v = target;; v = from[by[v]] + to[by[v]] - v) {
        if (state[v] == UNDECIDED) path[count++] = v;
        if (v == source) return count;
        if (state[n + by[v]] == UNDECIDED) path[count++] = n + by[v];
    }
}

/* Failures have a sum of their own, since 1 - works would lose the digits of a small one. */
typedef struct { double works, fails; } Answer;

static Answer solve(void) {
    int path[MOST], count = ++searches > MOST_SEARCHES ? -1 : find_path(path);
    if (count < 0) return (Answer){0, 1};
    Answer sum = {0, 0};
    double so_far = 1;
    for (int i = 0; i < count; i++) {
        state[path[i]] = DOWN;
        Answer rest = solve();
        sum.works += so_far * q[path[i]] * rest.works;
        sum.fails += so_far * q[path[i]] * rest.fails;
        state[path[i]] = UP;
        so_far *= p[path[i]];
    }
    for (int i = 0; i < count; i++) state[path[i]] = UNDECIDED;
    sum.works += so_far;
    return sum;
}

/* Why it declines the case, or else NULL. */
static const char *answer(char *line, Answer *found) {
    n = atoi(after(line, "vertex_count")), m = atoi(after(line, "link_count"));
    if (*after(line, "source") == 'n') return "not two-terminal"; /* null */
    if (atoi(after(line, "risk_count"))) return "shared risks";
    if (n + m > MOST) return "too large";
    source = atoi(after(line, "source")), target = atoi(after(line, "target"));
    read_list(line, "vertex_p", p, n), read_list(line, "link_p", p + n, m);
    read_list(line, "vertex_q", q, n), read_list(line, "link_q", q + n, m);
    read_list(line, "link_from", from, m), read_list(line, "link_to", to, m);
    read_list(line, "link_directed", directed, m);
    for (int i = 0; i < n + m; i++) state[i] = q[i] == 0 ? UP : p[i] == 0 ? DOWN : UNDECIDED;
    searches = 0;
    *found = solve();
    return searches > MOST_SEARCHES ? "too many paths" : NULL;
}

int main(void) {
    char *line = NULL;
    size_t room = 0;
    while (getline(&line, &room, stdin) > 0) {
        if (atoi(after(line, "protocol")) != 1) return fputs("unknown protocol\n", stderr), 1;
        Answer found = {0, 0};
        const char *reason = answer(line, &found);
        printf("{\"id\": %d, ", atoi(after(line, "id")));
        if (reason) printf("\"declined\": \"%s\"}\n", reason);
        else printf("\"reliability\": %.17g, \"unreliability\": %.17g}\n", found.works, found.fails);
        fflush(stdout);
    }
    free(line);
    return 0;
}
