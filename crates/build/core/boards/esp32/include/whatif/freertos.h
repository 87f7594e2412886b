/* FreeRTOS with one task, which calls setup and loop. A tick is a millisecond. */
#pragma once

typedef int BaseType_t;
typedef unsigned UBaseType_t;
typedef uint32_t TickType_t;
typedef void *TaskHandle_t;
typedef void (*TaskFunction_t)(void *);
typedef struct whatif_queue *QueueHandle_t, *SemaphoreHandle_t;
typedef struct { int unused; } portMUX_TYPE;

#define pdFALSE 0
#define pdTRUE 1
#define pdFAIL 0
#define pdPASS 1
#define errQUEUE_FULL 0
#define configTICK_RATE_HZ 1000
#define configMAX_PRIORITIES 25
#define configMINIMAL_STACK_SIZE 768
#define tskIDLE_PRIORITY 0
#define tskNO_AFFINITY 0x7FFFFFFF
#define ARDUINO_RUNNING_CORE 1
#define portMAX_DELAY ((TickType_t)0xFFFFFFFF)
#define portTICK_PERIOD_MS ((TickType_t)1)
#define portTICK_RATE_MS portTICK_PERIOD_MS
#define pdMS_TO_TICKS(milliseconds) ((TickType_t)(milliseconds))

#define portMUX_INITIALIZER_UNLOCKED {0}
#define portENTER_CRITICAL(lock) ((void)(lock), whatif_enter_critical())
#define portEXIT_CRITICAL(lock) ((void)(lock), whatif_exit_critical())
#define taskENTER_CRITICAL portENTER_CRITICAL
#define taskEXIT_CRITICAL portEXIT_CRITICAL
/* Nothing interrupts a handler. */
#define portENTER_CRITICAL_ISR(lock) ((void)(lock))
#define portEXIT_CRITICAL_ISR(lock) ((void)(lock))
#define portDISABLE_INTERRUPTS() cli()
#define portENABLE_INTERRUPTS() sei()
#define portYIELD_FROM_ISR(...) ((void)0)
#define taskYIELD() yield()
#define xPortGetCoreID() 1
#define xPortGetFreeHeapSize() whatif_free_heap()

WHATIF_BEGIN_C
void whatif_enter_critical(void);
void whatif_exit_critical(void);

void vTaskDelay(TickType_t ticks);
void vTaskDelayUntil(TickType_t *previous, TickType_t period);
BaseType_t xTaskDelayUntil(TickType_t *previous, TickType_t period);
TickType_t xTaskGetTickCount(void);
void vTaskDelete(TaskHandle_t task);
void vTaskSuspend(TaskHandle_t task);
void vTaskResume(TaskHandle_t task);
UBaseType_t uxTaskGetStackHighWaterMark(TaskHandle_t task);

/* These are not defined, so that a program which calls one is refused by its name. */
BaseType_t xTaskCreate(TaskFunction_t work, const char *name, uint32_t stack, void *argument, UBaseType_t priority, TaskHandle_t *task);
BaseType_t xTaskCreatePinnedToCore(TaskFunction_t work, const char *name, uint32_t stack, void *argument, UBaseType_t priority, TaskHandle_t *task, BaseType_t core);
BaseType_t xTaskCreateUniversal(TaskFunction_t work, const char *name, uint32_t stack, void *argument, UBaseType_t priority, TaskHandle_t *task, BaseType_t core);

QueueHandle_t xQueueCreate(UBaseType_t length, UBaseType_t itemSize);
void vQueueDelete(QueueHandle_t queue);
BaseType_t xQueueSend(QueueHandle_t queue, const void *item, TickType_t timeout);
BaseType_t xQueueReceive(QueueHandle_t queue, void *item, TickType_t timeout);
UBaseType_t uxQueueMessagesWaiting(QueueHandle_t queue);
SemaphoreHandle_t xSemaphoreCreateCounting(UBaseType_t most, UBaseType_t count);
WHATIF_END_C

#define xQueueSendToBack xQueueSend
#define xQueueSendFromISR(queue, item, woken) xQueueSend(queue, item, 0)
#define xQueueReceiveFromISR(queue, item, woken) xQueueReceive(queue, item, 0)
#define xSemaphoreCreateBinary() xSemaphoreCreateCounting(1, 0)
#define xSemaphoreCreateMutex() xSemaphoreCreateCounting(1, 1)
#define xSemaphoreTake(semaphore, timeout) xQueueReceive(semaphore, NULL, timeout)
#define xSemaphoreGive(semaphore) xQueueSend(semaphore, NULL, 0)
#define xSemaphoreGiveFromISR(semaphore, woken) xSemaphoreGive(semaphore)
#define vSemaphoreDelete vQueueDelete
