// Waiting, critical sections, queues and semaphores.
#include "../../../src/core.h"

static int critical_depth;

void whatif_enter_critical() { cli(), critical_depth++; }

void whatif_exit_critical() {
  if (--critical_depth == 0) sei();
}

void vTaskDelay(TickType_t ticks) { delay(ticks); }
TickType_t xTaskGetTickCount() { return millis(); }
void vTaskDelayUntil(TickType_t *previous, TickType_t period) { xTaskDelayUntil(previous, period); }

BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period) {
  TickType_t passed = millis() - *previous;
  *previous += period;
  delay(period - smaller(passed, period));
  return passed < period;
}

// The only task is the one that calls these.
void vTaskDelete(TaskHandle_t) { exit(0); }
void vTaskSuspend(TaskHandle_t) { exit(0); }
void vTaskResume(TaskHandle_t) {}
UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t) { return uintptr_t(__builtin_frame_address(0)); }

// A semaphore is a queue whose items have no bytes.
struct whatif_queue {
  UBaseType_t length, item_size;
  // How many items have gone in and out. A handler changes one of them, and the task the other.
  volatile UBaseType_t sent, received;

  char *item(UBaseType_t number) { return (char *)(this + 1) + number % length * item_size; }
};

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t itemSize) {
  auto queue = (QueueHandle_t)calloc(1, sizeof(whatif_queue) + length * itemSize);
  if (queue) queue->length = length, queue->item_size = itemSize;
  return queue;
}

SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t count) {
  QueueHandle_t queue = xQueueCreate(most, 0);
  if (queue) queue->sent = count;
  return queue;
}

void vQueueDelete(QueueHandle_t queue) { free(queue); }
UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue) { return queue->sent - queue->received; }

// Waits for as long as the queue holds this many items, and tells whether that ended in time.
static bool wait_while_it_holds(QueueHandle_t queue, UBaseType_t count, TickType_t timeout) {
  for (; uxQueueMessagesWaiting(queue) == count; timeout -= timeout != portMAX_DELAY) {
    if (timeout == 0) return false;
    delay(1);
  }
  return true;
}

BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t timeout) {
  if (!wait_while_it_holds(queue, queue->length, timeout)) return pdFALSE;
  if (item) memcpy(queue->item(queue->sent), item, queue->item_size);
  queue->sent = queue->sent + 1;
  return pdTRUE;
}

BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t timeout) {
  if (!wait_while_it_holds(queue, 0, timeout)) return pdFALSE;
  if (item) memcpy(item, queue->item(queue->received), queue->item_size);
  queue->received = queue->received + 1;
  return pdTRUE;
}
