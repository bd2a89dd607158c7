import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { pricingJsonSchema } from "@/lib/catalog";
import { asWritten } from "@/lib/operator/catalog/as-written";
import { COSTS_APPLY_AT_ONCE, changesCosts } from "@/lib/operator/catalog/costs";
import { type Draft, impactOfDraft } from "@/lib/operator/catalog/draft";
import { requirePublished } from "@/lib/operator/catalog/history";
import { planPush, pushCatalog } from "@/lib/operator/catalog/push";
import type { Impact } from "@/lib/operator/impact";
import { callOffMove } from "@/lib/operator/moves";
import { checkMigrationKeys } from "./migration-keys";
import { PUSH_EXIT_CODES } from "./pricing-exit-codes";
import { readPricing } from "./pricing-file";
import { listMargins } from "./pricing-margins";
import {
  listBlockers,
  listDifferences,
  listGrandfathered,
  listImpact,
  listPendingMoves,
} from "./pricing-report";

const SCHEMA_FILE = "pricing.schema.json";
const ACTOR = "script:pricing";
const print = (lines: string[]) => lines.length > 0 && console.log(lines.join("\n"));

export async function diff(file: string, withImpact = false) {
  const plan = await planPush(await readPricing(file));
  const from = plan.latest ? `version ${plan.latest.version}` : "an empty catalog";
  if (plan.differences.length === 0) print([`No changes from ${from}.`]);
  print(listDifferences(`Changes from ${from}:`, plan.differences));
  if (changesCosts(plan.differences)) print([COSTS_APPLY_AT_ONCE]);
  print(listBlockers(plan));
  if (withImpact && plan.differences.length > 0) await printImpact(plan);
  print(await listMargins(plan));
  print(await listPendingMoves());
}

async function printImpact(draft: Draft) {
  const impact = await impactOfDraft(draft);
  if (!impact) return print(["", "No org's limits or price would change."]);
  print(listImpact("On publishing:", impact.now, draft.catalog));
  print(listImpact("With every subscriber moved to the new terms:", impact.ifMoved, draft.catalog));
  print(impact.keptForLife);
  const putsOver = ({ orgs }: Impact) => orgs.some(({ over }) => over.length > 0);
  if (putsOver(impact.now)) process.exitCode = PUSH_EXIT_CODES.overOnPublishing;
  else if (putsOver(impact.ifMoved)) process.exitCode = PUSH_EXIT_CODES.overIfMoved;
}

export async function push(file: string, flags: { force?: boolean; redefine?: boolean }) {
  const wanted = await readPricing(file);
  await checkMigrationKeys(wanted);
  const by = { actor: ACTOR, cause: `push:${randomUUID()}` };
  const { refused, published, differences } = await pushCatalog(wanted, by, flags);
  if (refused) {
    console.error(["The pricing was not published.", ...listBlockers(refused)].join("\n"));
    process.exitCode = PUSH_EXIT_CODES.refused;
    return;
  }
  const { version, changed } = published;
  print([changed ? `Published pricing version ${version}.` : `Pricing version ${version} is up to date.`]);
  if (changesCosts(differences)) print([COSTS_APPLY_AT_ONCE]);
  if (changed) print(await listGrandfathered(wanted));
  print(await listPendingMoves());
}

export async function callOff(move: number) {
  await callOffMove(move, { actor: ACTOR, cause: `call-off:${randomUUID()}` });
  print([
    `Move ${move} is called off. The move-subscribers job undoes it in Stripe, and mails the orgs that were told.`,
  ]);
}

export async function pull() {
  print([
    JSON.stringify(
      { $schema: `./${SCHEMA_FILE}`, ...asWritten((await requirePublished()).catalog) },
      null,
      2,
    ),
  ]);
}

export const writeSchema = () => writeFile(SCHEMA_FILE, `${JSON.stringify(pricingJsonSchema(), null, 2)}\n`);
