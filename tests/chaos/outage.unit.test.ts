import { expect, test, vi } from "vitest";
import { isOutage } from "@/lib/runtime/outage";

test("a route knows an outage that was thrown by the pages' copy of the code", async () => {
  vi.resetModules();
  const copy = await import("@/lib/runtime/outage");
  expect(copy.isOutage).not.toBe(isOutage);
  expect(isOutage(new copy.Outage("Postgres"), "Postgres")).toBe(true);
  expect(isOutage(new Error("Postgres is unavailable"), "Postgres")).toBe(false);
});
