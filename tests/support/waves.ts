// What the app asks of its services, as their servers see it.
import type { SeenRequest } from "@/local/service-server";
import type { TestStack } from "./test-stack";

export type ServiceRequest = SeenRequest & { service: "postgres" | "redis" | "stripe" };

/** Long enough for requests that are sent together to overlap, and far inside a check's deadline. */
const DELAY_MS = 100;

/** The requests that reach the services while `work` runs, in order of arrival. Supabase Auth counts as "postgres". */
export async function requestsDuring(
  stack: TestStack,
  work: () => Promise<unknown>,
): Promise<ServiceRequest[]> {
  await stack.panel("/recording/start", { delayMs: DELAY_MS });
  const stop = () => stack.panel("/recording/stop", {});
  return work().then(stop, (error) => stop().then(() => Promise.reject(error)));
}

/**
 * The longest run of requests in which each began after the one before had ended: the round trips that the caller
 * waited for. A busy machine can make this too high, by sending a request late, but never too low.
 */
export function wavesOf(requests: ServiceRequest[]) {
  let [waves, lastEnd] = [0, 0];
  for (const { start, end } of requests.toSorted((a, b) => a.end - b.end)) {
    if (start >= lastEnd) [waves, lastEnd] = [waves + 1, end];
  }
  return waves;
}

export const toSupabase = (requests: ServiceRequest[]) =>
  requests.filter(({ service }) => service === "postgres");
