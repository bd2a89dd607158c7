// The requests and commands of each kind of call, which a host bills for.
import { setTimeout as sleep } from "node:timers/promises";
import { redis } from "@/lib/clients/redis";
import { can, consume, refreshOrg, reserve, settle } from "@/lib/entitlements";
import { stateKey } from "@/lib/metering/keys";
import { serviceApi } from "../support/service-api";
import type { TestStack } from "../support/test-stack";
import { requestsDuring, wavesOf } from "../support/waves";
import { floor } from "./baselines";
import { drained } from "./checks";
import { bearer, call } from "./http";
import { latencies, throughputs, withNetwork } from "./measure";
import { refusedPings } from "./refusals";
import { note, perSecond, spread, target } from "./report";
import { raisedOrg } from "./seed";
import { totalTraffic, traffic } from "./traffic";

export async function costs(stack: TestStack) {
  const { orgId, apiKey } = await raisedOrg(stack, "pro");
  const url = `${stack.state.appUrl}/api/v1/ping`;
  const service = serviceApi(stack);
  const ping = () => call(url, bearer(apiKey));
  const warm = {
    "can()": () => can(orgId, "export_csv"),
    "consume()": () => consume(orgId, "api_calls"),
    ping,
    "POST /usage": () => service.use(orgId, 1),
    ...(await refusedPings(stack, url)),
  };
  for (const [name, work] of Object.entries(warm)) {
    const { redis, postgres, commands } = await traffic(stack, name, work.orgId ?? orgId, work);
    target(`${name}: requests to Redis`, redis, { atMost: 1 }, "");
    target(`${name}: requests to Postgres`, postgres, { atMost: 0 }, "");
    target(`${name}: commands`, commands, { atMost: 6 }, "");
  }
  await totalTraffic(stack, "a refresh", () => refreshOrg(orgId));

  const idle = {
    // As after 30 s.
    "its snapshot stale": () => redis().hset(stateKey(orgId), { fresh: 1 }),
    // As after a week.
    "gone from Redis": () => redis().del(stateKey(orgId)),
  };
  for (const [how, makeIdle] of Object.entries(idle)) {
    await makeIdle();
    const { commands } = await totalTraffic(stack, `a lone ping, ${how}`, ping);
    target(`a lone ping, ${how}: commands`, commands, { atMost: 20 }, "");
  }

  const hold = (real: number, ttlSeconds: number) => async () =>
    settle(orgId, (await reserve(orgId, "api_calls", { amount: 10, ttlSeconds })).id, real);
  const holds = {
    "settled for less": hold(4, 300),
    "of 5 s, for less": hold(4, 5),
    "settled for more": hold(15, 300),
    async "through the service routes"() {
      const { body } = await service.call(orgId, "holds", { body: { capability: "api_calls", amount: 10 } });
      const { status } = await service.call(orgId, `holds/${body.id}/settle`, { body: { amount: 4 } });
      if (status !== 200) throw new Error(`Settling answered ${status}`);
    },
  };
  for (const [how, work] of Object.entries(holds)) {
    await sleep(2_000);
    await refreshOrg(orgId);
    const waves = wavesOf(await requestsDuring(stack, work));
    target(`a hold ${how}: requests in sequence`, waves, { atMost: 4 }, "");
  }
  const times = await withNetwork(stack, () => latencies({ floor, hold: holds["settled for less"] }, 60));
  note("reserve and settle, +10 ms", `${spread(times.hold)}; one GET, ${spread(times.floor)}`);
  const rates = await throughputs({ hold: holds["settled for less"] }, 2, {
    finish: () => drained([orgId]),
    atOnce: 16,
    warmUp: 100,
  });
  note("reserve and settle, one org, 16 at once", perSecond(rates.hold));
}
