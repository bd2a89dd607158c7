import { Inngest } from "inngest";

const DEADLINE_MS = 10_000;

/** The Inngest client, to define jobs and send events. It reads its keys from the INNGEST_ variables. */
export const inngest = new Inngest({
  id: "tollgate",
  fetch: (url, init) => fetch(url, { ...init, signal: init?.signal ?? AbortSignal.timeout(DEADLINE_MS) }),
});
