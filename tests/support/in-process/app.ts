import { once } from "node:events";
import { NextRequest } from "next/server";
import { startApp } from "@/local/app";
import { syncJobs } from "@/local/inngest/api";
import { freePortPair, LOOPBACK } from "@/local/ports";
import { closeServer, httpServer } from "@/local/service-server";
import { variable } from "@/local/settings";
import { callAction } from "./actions";
import { callRoute } from "./routes";

/**
 * Serves the app's routes and actions from their sources in this process, so that a test needs no build.
 * Only Next.js can render a page, so the first visit to one starts `next dev`, or `build` if it gives one.
 */
export async function startInProcess(
  port: number,
  variables: Record<string, string>,
  build = async () => variable("LOCAL_BUILD"),
) {
  let pages: ReturnType<typeof startPages> | undefined;
  async function startPages() {
    const pagesPort = await freePortPair();
    const next = startApp({
      port: pagesPort,
      build: await build(),
      // One folder for each of Vitest's workers, so that the next run finds what this one compiled.
      devFolder: `test-${variable("VITEST_POOL_ID")}`,
      variables,
      echo: Boolean(variable("LOCAL_LOG")),
    });
    await next.listening();
    return { ...next, origin: `http://${LOOPBACK}:${pagesPort}` };
  }
  async function renderPage({ nextUrl, method, headers, body }: NextRequest) {
    pages ??= startPages();
    const url = (await pages).origin + nextUrl.pathname + nextUrl.search;
    // fetch would unpack a compressed body and leave its header.
    headers.set("accept-encoding", "identity");
    return fetch(url, { method, headers, body, duplex: "half", redirect: "manual" });
  }

  const server = httpServer(async (incoming) => {
    const request = new NextRequest(incoming);
    return (await callRoute(request)) ?? renderPage(request);
  });
  await once(server.listen(port, LOOPBACK), "listening");
  await syncJobs(`http://${LOOPBACK}:${port}/api/inngest`, variables.INNGEST_SIGNING_KEY);

  return {
    callAction: (name: string, fields: object, headers: HeadersInit) =>
      callAction(name, fields, new NextRequest(variables.APP_URL, { method: "POST", headers })),
    async stop() {
      closeServer(server);
      // If it did not start, the test that visited has said why.
      await (await pages?.catch(() => undefined))?.stop();
    },
  };
}
