import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";
import { bearer, call } from "./http";
import { raisedOrg } from "./seed";

/** Calls to `url` from an org that is over its rate, and from one whose meter is spent. Each has its `orgId`. */
export async function refusedPings(stack: TestStack, url: string) {
  async function refused(capability: string, expected: number) {
    const { orgId, apiKey } = await raisedOrg(stack, "starter");
    await serviceApi(stack).override(orgId, capability, 0);
    return Object.assign(() => call(url, bearer(apiKey), { expected }), { orgId });
  }
  return { "a 429": await refused("api_rate", 429), "a 402": await refused("api_calls", 402) };
}
