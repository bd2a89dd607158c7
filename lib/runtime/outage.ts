export type Service = "Postgres" | "Redis" | "Stripe" | "Inngest" | "Mail";

/** A service did not answer in time. What was asked of it may or may not have happened. */
export class Outage extends Error {
  override name = "Outage";

  /** Pages and routes each have a copy of this class, and share work whose errors pass from one to the other. */
  static override [Symbol.hasInstance](error: unknown): error is Outage {
    return error instanceof Error && error.name === "Outage" && "service" in error;
  }

  constructor(
    readonly service: Service,
    cause?: unknown,
  ) {
    super(`${service} is unavailable`, { cause });
  }
}

export function isOutage(error: unknown, service: Service): error is Outage {
  return error instanceof Outage && error.service === service;
}

/** Returns `undefined` if that service is down. Any other error is still thrown. */
export async function ignoreOutage<T>(service: Service, work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (!isOutage(error, service)) throw error;
    return undefined;
  }
}
