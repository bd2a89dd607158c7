import { AsyncResource } from "node:async_hooks";
import type { ServiceServer } from "@/local/service-server";

/** Outside any request's AsyncLocalStorage, as a server is. */
const serverScope = new AsyncResource("local-service");

/** Makes `fetch` call these servers' handlers directly, except during a fault. Returns a function that undoes it. */
export function fetchDirectly(servers: ServiceServer[]) {
  const overSocket = fetch;
  globalThis.fetch = async (input, init) => {
    const url = input instanceof Request ? input.url : String(input);
    // Only a real server refuses an address that is too long, and only the real `fetch` follows Auth's redirects.
    const needsSocket = url.length > 8_000 || /\/auth\/v1\/(authorize|callback|verify)/.test(url);
    const handler = !needsSocket && handlerFor(url);
    if (!handler) return overSocket(input, init);
    const signal = init?.signal;
    signal?.throwIfAborted();
    const request = new Request(input, { ...init, signal: null });
    return new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(signal.reason), { once: true });
      // A reply never comes in the same turn of the event loop.
      setImmediate(() => serverScope.runInAsyncScope(async () => handler(request)).then(resolve, reject));
    });
  };
  const handlerFor = (url: string) => servers.map((server) => server.handlerFor(url)).find(Boolean);
  return () => {
    globalThis.fetch = overSocket;
  };
}
