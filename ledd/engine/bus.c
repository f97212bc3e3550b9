/* Writes to spidev. The kernel keeps one speed and one mode for all who have a device open, so
 * neither is taken on trust.
 */
#include <errno.h>
#include <linux/spi/spidev.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "parts.h"

int bus_keep_mode(int device) {
    const uint8_t harmful = SPI_CPHA | SPI_CPOL | SPI_LSB_FIRST | SPI_3WIRE | SPI_LOOP;
    uint8_t mode = 0;
    if (device != VIRTUAL_DEVICE && ioctl(device, SPI_IOC_RD_MODE, &mode) < 0)
        return errno;
    if (!(mode & harmful))
        return 0;
    mode &= (uint8_t)~harmful;
    return ioctl(device, SPI_IOC_WR_MODE, &mode) < 0 ? errno : 0;
}

static int transfer(int device, const uint8_t *data, size_t length, uint32_t hz) {
    struct spi_ioc_transfer message = {
        .tx_buf = (uintptr_t)data, .len = (uint32_t)length, .speed_hz = hz, .bits_per_word = 8};
    if (ioctl(device, SPI_IOC_MESSAGE(1), &message) >= 0)
        return 0;
    if (errno != EMSGSIZE)
        return errno;
    /* A message's length is rounded up before it is held against bufsiz. A write's is not. */
    if (ioctl(device, SPI_IOC_WR_BITS_PER_WORD, &message.bits_per_word) < 0 ||
        ioctl(device, SPI_IOC_WR_MAX_SPEED_HZ, &hz) < 0 || write(device, data, length) < 0)
        return errno;
    return 0;
}

static void sleep_for(double seconds) {
    struct timespec done;
    clock_to_timespec(clock_now() + seconds, &done);
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &done, NULL) == EINTR)
        ;
}

int bus_write(int device, struct signal signal, size_t longest) {
    size_t length = signal.data.count, step = signal.unbroken ? length : longest;
    if (device == VIRTUAL_DEVICE) {
        sleep_for(8.0 * (double)length / signal.clock_hz + signal.rest);
        return 0;
    }
    int error = 0;
    for (size_t at = 0; at < length && !error; at += step)
        error = transfer(device, signal.data.bytes + at, MIN(step, length - at), signal.clock_hz);
    if (signal.rest > 0)
        sleep_for(signal.rest);
    return error;
}
