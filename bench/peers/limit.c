// The limit that the machine sets: vectorised loops on every core. It prints as Streams.java does.
#include <omp.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { RUNS = 15 };
static int length, *ints, *keys;
static int64_t *longs;
static double *doubles;
static char answer[96];

static int *xorshift(uint32_t state, uint32_t bound) {
  int *values = malloc(length * sizeof *values);
  for (int at = 0; at < length; at++) {
    state ^= state << 13;
    state ^= state >> 17;
    state ^= state << 5;
    values[at] = state % bound;
  }
  return values;
}

#define TOTAL(name, type, term)                                  \
  static void name(void) {                                       \
    type total = 0;                                              \
    _Pragma("omp parallel for simd reduction(+ : total)")        \
    for (int i = 0; i < length; i++) total += term;              \
    sprintf(answer, "%.17g", (double)total);                     \
  }

TOTAL(sum, int64_t, ints[i])
TOTAL(even, int64_t, (ints[i] * 3 + 1) & ((ints[i] & 1) - 1))
TOTAL(even_longs, int64_t, (longs[i] * 3 + 1) & ((longs[i] & 1) - 1))
TOTAL(large_doubles, double, (doubles[i] > 125000 ? doubles[i] : 0) * 1.5)
TOTAL(columns, int64_t, ints[i] & -(keys[i] > 2500))

static void statistics(void) {
  int64_t total = 0;
  int least = INT32_MAX, most = INT32_MIN;
#pragma omp parallel for simd reduction(+ : total) reduction(min : least) reduction(max : most)
  for (int i = 0; i < length; i++) {
    total += ints[i];
    least = ints[i] < least ? ints[i] : least;
    most = ints[i] > most ? ints[i] : most;
  }
  sprintf(answer, "%d,%lld,%d,%d", length, (long long)total, least, most);
}

static int rising(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

static void report(const char *key, void (*work)(void)) {
  double times[RUNS];
  for (int run = 0; run < RUNS; run++) work();
  for (int run = 0; run < RUNS; run++) {
    double start = omp_get_wtime();
    work();
    times[run] = (omp_get_wtime() - start) * 1000;
  }
  qsort(times, RUNS, sizeof *times, rising);
  printf("%s %f %s\n", key, times[RUNS / 2], answer);
}

int main(int count, char **args) {
  length = count > 1 ? atoi(args[1]) : 0;
  ints = xorshift(1, 1000000);
  keys = xorshift(2, 5000);
  longs = malloc(length * sizeof *longs);
  doubles = malloc(length * sizeof *doubles);
  for (int at = 0; at < length; at++) doubles[at] = (longs[at] = ints[at]) / 4.0;
  report("sum", sum);
  report("even", even);
  report("statistics", statistics);
  report("long", even_longs);
  report("double", large_doubles);
  report("columns", columns);
}
