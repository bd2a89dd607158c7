import { createServer, type Server } from "node:http";
import type { Socket } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { LOOPBACK, listenNear } from "./ports";

export type Handler = (request: Request) => Response | Promise<Response>;
export type DoorMode = "ok" | "down" | "hang" | "drop-reply";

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
 * A local service's HTTP front. `url` counts requests and suffers faults. `backUrl` does neither: the
 * stack's own work goes through it, so that it is never mistaken for the app's.
 */
export async function openDoor(wantedPort?: number) {
  let handler: Handler = () => new Response("This service is not running.", { status: 503 });
  let mode: DoorMode = "ok";
  let requests = 0;
  const held = new Set<Socket>();

  const front = httpServer(async (request, socket) => {
    const fault = mode;
    if (fault === "drop-reply") mode = "ok";
    if (fault === "ok" || fault === "drop-reply") {
      requests += 1;
      const response = await handler(request);
      if (fault === "ok") return response;
    }
    if (fault !== "hang") socket.destroy();
    if (!socket.destroyed) {
      held.add(socket);
      await new Promise((resolve) => socket.once("close", resolve));
      held.delete(socket);
    }
    return new Response(null, { status: 503 });
  });
  const back = httpServer((request) => handler(request));
  const port = await listenNear(front, wantedPort);

  return {
    port,
    url: `http://${LOOPBACK}:${port}`,
    backUrl: `http://${LOOPBACK}:${await listenNear(back)}`,
    requests: () => requests,
    serve(next: Handler) {
      handler = next;
    },
    setMode(next: DoorMode) {
      mode = next;
      if (next !== "hang") for (const socket of held) socket.destroy();
    },
    close() {
      closeServer(front);
      closeServer(back);
    },
  };
}
