import { HTTPException } from "hono/http-exception";
import { z } from "zod";
import type { Services } from "./services";

export const faultSchema = z.strictObject({
  service: z.enum(["postgres", "redis", "stripe", "webhooks", "jobs"]),
  mode: z.enum(["ok", "slow", "down", "hang", "drop-reply", "wipe"]),
});

export const CAN_BE_SLOW = ["postgres", "redis", "stripe"];

export type Fault = z.infer<typeof faultSchema>;
export type Faults = ReturnType<typeof createFaults>;

export function createFaults({ real, servers, redis, stripe, runner }: Services) {
  const lasting = new Map<Fault["service"], "slow" | "down" | "hang">();
  return {
    /** "slow", "down" and "hang" last until they are lifted; the other modes are over after one request. */
    of: (service: Fault["service"]) => lasting.get(service) ?? "ok",
    async set({ service, mode }: Fault) {
      if (real.includes(service === "webhooks" ? "stripe" : service)) {
        throw new HTTPException(409, {
          message: `${service} is a real service here, so it takes no faults.`,
        });
      }
      if (mode === "wipe") {
        if (service !== "redis") throw new HTTPException(400, { message: "Only redis can be wiped." });
        await redis?.send("FLUSHALL");
        await redis?.send("SCRIPT", "FLUSH");
        return;
      }
      if (mode === "slow" && !CAN_BE_SLOW.includes(service))
        throw new HTTPException(400, { message: `Only ${CAN_BE_SLOW.join(", ")} can be slow.` });
      if (mode === "slow" || mode === "down" || mode === "hang") lasting.set(service, mode);
      else lasting.delete(service);
      if (service !== "webhooks") servers[service].setMode(mode);
      else if (mode !== "slow") stripe?.webhooks.setMode(mode);
      if (service === "jobs") runner?.pause(lasting.has("jobs"));
    },
  };
}
