/*
 * bench-pipeline SINGLES BATCHES relay|service [ARGUMENT]...
 * Prints the median latency in microseconds of single records, then for batches the records a
 * second and the records that were lost.
 */
#include <pthread.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "bench/sensors/path.h"

#define PAUSE_US 1000
/* On either path the source stays at most this many batches ahead of the reader. */
#define WINDOW_BATCHES 128

static const struct path *path;
static size_t singles, batches;
static _Atomic int64_t sent_ns;
static sem_t go, room;

static void *run_source(void *unused)
{
	for (size_t i = 0; i < singles; i++) {
		sem_wait(&go);
		usleep(PAUSE_US);
		sent_ns = clock_now_ns();
		path->send(1);
	}
	sem_wait(&go);
	for (size_t i = 0; i < batches; i++) {
		sem_wait(&room);
		path->send(BATCH_MAX);
	}
	return NULL;
}

static int compare(const void *a, const void *b)
{
	return (*(const int64_t *)a > *(const int64_t *)b) -
	       (*(const int64_t *)a < *(const int64_t *)b);
}

static double measure_latency_us(void)
{
	int64_t *latencies_ns = calloc(singles, sizeof(*latencies_ns));

	for (size_t i = 0; i < singles; i++) {
		sem_post(&go);
		path->receive(&(size_t){ 0 });
		latencies_ns[i] = clock_now_ns() - sent_ns;
	}
	qsort(latencies_ns, singles, sizeof(*latencies_ns), compare);

	int64_t median_ns = latencies_ns[singles / 2];

	free(latencies_ns);
	return (double)median_ns / 1e3;
}

static double measure_throughput(size_t *dropped)
{
	if (path->ask_for_batches)
		path->ask_for_batches();

	int64_t start_ns = clock_now_ns();
	size_t received = 0, freed = 0;

	sem_post(&go);
	while (received + *dropped < batches * BATCH_MAX) {
		received += path->receive(dropped);
		for (; freed < (received + *dropped) / BATCH_MAX; freed++)
			sem_post(&room);
	}
	return (double)received * 1e9 / (double)(clock_now_ns() - start_ns);
}

int main(int argc, char **argv)
{
	pthread_t source;

	require(argc == 4 || argc == 7, "usage");
	singles = strtoul(argv[1], NULL, 10);
	batches = strtoul(argv[2], NULL, 10);
	path = strcmp(argv[3], "relay") ? &service_path : &relay_path;
	path->open(argv + 4);
	sem_init(&go, 0, 0);
	sem_init(&room, 0, WINDOW_BATCHES);
	pthread_create(&source, NULL, run_source, NULL);

	double latency_us = measure_latency_us();
	size_t dropped = 0;
	double rate = measure_throughput(&dropped);

	printf("%.1f %.0f %zu\n", latency_us, rate, dropped);
	return pthread_join(source, NULL);
}
