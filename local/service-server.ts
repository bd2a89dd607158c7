import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { getRequestListener } from "@hono/node-server";
import { LOOPBACK, listenNear } from "./ports";

export type Handler = (request: Request) => Response | Promise<Response>;
export type FaultMode = "ok" | "slow" | "down" | "hang" | "drop-reply";
export type ServiceServer = Awaited<ReturnType<typeof openServiceServer>>;

/** A request as its server saw it. Times are in milliseconds, from any fixed start. */
export type SeenRequest = { method: string; path: string; start: number; end: number };

const MAX_RECORDED = 10_000;
/** What "slow" adds to each request: about a network's round trip between two nearby regions. */
const SLOW_MS = 10;

export function httpServer(handler: (request: Request, socket: Socket) => ReturnType<Handler>) {
  const listener = getRequestListener(
    // Hono's adapter hands over a lookalike, which `new Request(request)` in a middleware would throw on.
    ({ url, method, headers, body }, { incoming }) => {
      const init = { method, headers, body, duplex: "half" };
      return handler(new Request(url, init), incoming.socket);
    },
    { overrideGlobalObjects: false },
  );
  const server = createServer(listener);
  // Only clients close idle connections, so a request never races the server closing one.
  server.keepAliveTimeout = 0;
  return server;
}

export function closeServer(server: Server) {
  server.close();
  server.closeAllConnections();
}

/**
 * A local service's HTTP server. `url` counts requests and suffers faults. `internalUrl` does neither: the
 * stack's own work goes through it, so that it is never mistaken for the app's.
 */
export async function openServiceServer(wantedPort?: number) {
  const notRunning: Handler = () => new Response("This service is not running.", { status: 503 });
  let running = notRunning;
  const inFlight = new Set<ReturnType<Handler>>();
  const handler: Handler = async (request) => {
    const reply = running(request);
    inFlight.add(reply);
    try {
      return await reply;
    } finally {
      inFlight.delete(reply);
    }
  };
  let mode: FaultMode = "ok";
  let requests = 0;
  const held = new Set<Socket>();

  let recording: { seen: SeenRequest[]; delayMs: number } | undefined;

  const counted: Handler = async (request) => {
    requests += 1;
    if (!recording || recording.seen.length >= MAX_RECORDED) return handler(request);
    const { pathname: path } = new URL(request.url);
    const seen = { method: request.method, path, start: performance.now(), end: Number.MAX_SAFE_INTEGER };
    recording.seen.push(seen);
    await sleep(recording.delayMs);
    const response = await handler(request);
    seen.end = performance.now();
    return response;
  };
  const external = httpServer(async (request, socket) => {
    const fault = mode;
    if (fault === "drop-reply") mode = "ok";
    if (fault === "slow") await sleep(SLOW_MS);
    if (fault !== "down" && fault !== "hang") {
      const response = await counted(request);
      if (fault !== "drop-reply") return response;
    }
    if (fault !== "hang") socket.destroy();
    if (!socket.destroyed) {
      held.add(socket);
      await new Promise((resolve) => socket.once("close", resolve));
      held.delete(socket);
    }
    return new Response(null, { status: 503 });
  });
  const internal = httpServer((request) => handler(request));
  const port = await listenNear(external, wantedPort);
  const url = `http://${LOOPBACK}:${port}`;
  const internalUrl = `http://${LOOPBACK}:${await listenNear(internal)}`;

  return {
    port,
    url,
    internalUrl,
    /** What answers at `address`, for a caller in this process. During a fault it must use a socket. */
    handlerFor(address: string) {
      const { origin } = new URL(address);
      if (origin === internalUrl) return handler;
      return origin === url && mode === "ok" ? counted : undefined;
    },
    requests: () => requests,
    /** Lists the next 10,000 requests, and holds each for `delayMs`, so that those sent together overlap. */
    startRecording(delayMs: number) {
      recording = { seen: [], delayMs };
    },
    stopRecording() {
      const seen = recording?.seen ?? [];
      recording = undefined;
      return seen;
    },
    serve(next: Handler) {
      running = next;
    },
    /** Takes no more requests, and gives those under way 2 s to end. */
    async finish() {
      running = notRunning;
      await Promise.race([Promise.allSettled(inFlight), once(AbortSignal.timeout(2_000), "abort")]);
    },
    setMode(next: FaultMode) {
      mode = next;
      if (next !== "hang") for (const socket of held) socket.destroy();
    },
    close() {
      closeServer(external);
      closeServer(internal);
    },
  };
}
