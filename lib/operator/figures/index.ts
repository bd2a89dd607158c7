import { z } from "zod";
import { db, rows } from "@/lib/clients/supabase";
import { withCurrentNames } from "../versions";

export const FIGURE_DAYS = 30;
const DAY_MS = 86_400_000;

const percentiles = z.object({
  day: z.string().nullable(),
  p50: z.number(),
  p99: z.number(),
  count: z.number(),
});
const ratio = z.object({ capability: z.string().nullable(), part: z.number(), whole: z.number() });
const sales = z.object({ key: z.string(), name: z.string(), currency: z.string(), orgs: z.number() });
const reply = z.object({
  latency: z.array(percentiles),
  access: z.array(percentiles),
  refusals: z.array(ratio),
  conversions: z.array(ratio),
  revenue: z.array(sales.extend({ monthly: z.number() })),
  lifetime: z.array(sales.extend({ amount: z.number() })),
  drift: z.array(z.object({ day: z.string(), count: z.number() })),
});

export type Figures = Awaited<ReturnType<typeof readFigures>>;

/** The dashboard's figures over the last 30 UTC days, today included. A `total` is missing if nothing was counted. */
export async function readFigures() {
  const days = Array.from({ length: FIGURE_DAYS }, (_, place) =>
    new Date(Date.now() - (FIGURE_DAYS - 1 - place) * DAY_MS).toISOString().slice(0, 10),
  );
  const found = reply.parse(await rows(db().rpc("figures", { since: `${days[0]}T00:00:00Z` })));
  const byDay = (perDay: z.infer<typeof percentiles>[]) => ({
    total: perDay.find(({ day }) => day === null),
    days: days.map((day) => ({ ...perDay.find((each) => each.day === day), day })),
  });
  return {
    /** In milliseconds. */
    latency: byDay(found.latency),
    /** From payment to access, in seconds. */
    access: byDay(found.access),
    refusals: byCapability(found.refusals),
    conversions: byCapability(found.conversions),
    revenue: await withCurrentNames(found.revenue),
    /** Sales of lifetime plans, less tax and refunds. */
    lifetime: await withCurrentNames(found.lifetime),
    drift: days.map((day) => ({ day, total: found.drift.find((each) => each.day === day)?.count ?? 0 })),
  };
}

function byCapability(ratios: z.infer<typeof ratio>[]) {
  const rated = ratios.map((each) => ({ ...each, rate: each.part / each.whole }));
  return {
    total: rated.find(({ capability }) => capability === null),
    capabilities: rated.flatMap(({ capability, ...rest }) => (capability ? { capability, ...rest } : [])),
  };
}
