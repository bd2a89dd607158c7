import type { AnswerPart } from "./sdk-types";
import type { StartedCall } from "./start-call";

/**
 * Passes a provider's stream on, and charges when it ends. It reads at the provider's pace, so a slow reader cannot put
 * the charge off. The output limit bounds what waits in memory.
 */
export function relay<Part extends AnswerPart>(source: ReadableStream<Part>, call: StartedCall) {
  const reader = source.getReader();
  const signal = call.params.abortSignal;
  // This ends a pending read, even if the provider ignores the signal.
  const hangUp = () => reader.cancel(signal.reason).catch(() => {});
  if (signal.aborted) hangUp();
  else signal.addEventListener("abort", hangUp, { once: true });

  async function pump(stream: ReadableStreamDefaultController<Part>) {
    try {
      for (let read = await reader.read(); !read.done; read = await reader.read()) {
        const part = read.value;
        call.add(part);
        // A tool loop's next step starts after this part, and needs what the hold frees.
        stream.enqueue(part.type === "finish" ? await call.finish(part) : part);
      }
      signal.throwIfAborted();
      await call.end("ended");
      stream.close();
    } catch (error) {
      await call.end("failed");
      stream.error(error);
    }
  }

  let pumping: Promise<void>;
  return new ReadableStream<Part>({
    start(stream) {
      pumping = pump(stream);
    },
    cancel() {
      call.stop();
      return pumping;
    },
  });
}
