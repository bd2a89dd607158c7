import { z } from "zod";
import type { Value } from "@/lib/catalog";
import { readPage } from "@/lib/clients/paging";
import { type By, db, rows } from "@/lib/clients/supabase";
import { currentCatalog } from "@/lib/entitlements/catalog";
import { designExperiment, type ExperimentFields } from "./design";

const storedVariants = z.array(
  z.object({
    key: z.string(),
    weight: z.number(),
    value: z.custom<Value>().optional(),
    prompt: z.string().optional(),
    plans: z.array(z.string()).optional(),
  }),
);

export async function startExperiment(fields: ExperimentFields, by: By): Promise<number> {
  const experiment = designExperiment(fields, await currentCatalog());
  return rows(db().rpc("start_experiment", { experiment, ...by }));
}

export async function endExperiment(id: number, by: By) {
  await rows(db().rpc("end_experiment", { experiment: id, ...by }));
}

/** Those that are running come first. */
export async function listExperiments(page: number) {
  const query = db().from("experiments").select().order("ended_at", { ascending: false, nullsFirst: true });
  return readPage(query.order("id", { ascending: false }), page);
}

export type ExperimentResults = NonNullable<Awaited<ReturnType<typeof experimentResults>>>;

export async function experimentResults(id: number) {
  const [[experiment], counts] = await Promise.all([
    rows(db().from("experiments").select().eq("id", id)),
    rows(db().rpc("experiment_results", { experiment: id })),
  ]);
  if (!experiment) return undefined;
  const variants = storedVariants.parse(experiment.variants).map((variant) => {
    const { exposures = 0, conversions = 0 } = counts.find((each) => each.variant === variant.key) ?? {};
    return { ...variant, exposures, conversions, interval: wilson(conversions, exposures) };
  });
  return { ...experiment, variants };
}

/** The normal quantile for 95%. */
const Z = 1.959964;

/** The 95% Wilson score interval. Unlike the normal approximation, it holds for small samples and rates near 0. */
export function wilson(successes: number, trials: number) {
  if (trials === 0) return null;
  const centre = (successes + Z ** 2 / 2) / (trials + Z ** 2);
  const reach = (Z * Math.sqrt((successes * (trials - successes)) / trials + Z ** 2 / 4)) / (trials + Z ** 2);
  return { low: Math.max(centre - reach, 0), high: Math.min(centre + reach, 1) };
}
