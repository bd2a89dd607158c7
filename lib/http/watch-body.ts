/**
 * The same response, but `onFailure` runs if its body breaks off with an error, before the caller sees the break.
 * It does not run when the caller stops reading.
 */
export function watchBody(response: Response, request: Request, onFailure: () => Promise<void>): Response {
  const reader = response.body?.getReader();
  if (!reader) return response;
  let cancelled = false;
  const source: UnderlyingDefaultSource = {
    async pull(stream) {
      const { done, value } = await reader.read().catch(async (error) => {
        // A body that was given `request.signal` also ends with an error when the caller hangs up.
        if (!cancelled && !request.signal.aborted) await onFailure();
        throw error;
      });
      if (cancelled) return;
      if (done) stream.close();
      else stream.enqueue(value);
    },
    cancel(reason) {
      cancelled = true;
      return reader.cancel(reason);
    },
  };
  return new Response(new ReadableStream(source, { highWaterMark: 0 }), response);
}
