#include "bridge/bridge.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/blas.h"

/* OpenBLAS has one setting for the whole process, so this state is the process's too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int callers, threads_before;

void dcs_blas_serial_begin(void)
{
    pthread_mutex_lock(&lock);
    if (callers++ == 0) {
        threads_before = openblas_get_num_threads();
        if (threads_before > 1 && !getenv("OPENBLAS_NUM_THREADS")) {
            openblas_set_num_threads(1);
        }
    }
    pthread_mutex_unlock(&lock);
}

void dcs_blas_serial_end(void)
{
    pthread_mutex_lock(&lock);
    if (--callers == 0 && threads_before > 1) {
        openblas_set_num_threads(threads_before);
    }
    pthread_mutex_unlock(&lock);
}
