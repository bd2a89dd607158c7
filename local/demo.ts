import { randomBytes } from "node:crypto";
import path from "node:path";
import type { Seed } from "@/lib/features";
import { setOperator } from "@/lib/operator/role";
import { featureFiles, importDefaults, listFolder } from "@/scripts/feature-files";
import { type Account, accountPlans, createAccount } from "./accounts";
import { callApp } from "./call-app";
import { readJson, writeJson } from "./json-file";
import type { Services } from "./services";
import { createUser } from "./supabase/client";

/** @deprecated Import it from `@/lib/features`. */
export type { Seed };
export type DemoAccount = Account & { plan: string };

/** Beside the database that holds the accounts: each back end has its own. */
const fileOf = ({ dataDir, backend }: Services) => path.join(dataDir, `demo-${backend}.json`);

export function demoAccounts(services: Services) {
  return readJson<DemoAccount[]>(fileOf(services)) ?? [];
}

const operatorFile = ({ dataDir, backend }: Services) => path.join(dataDir, `demo-operator-${backend}.json`);

export function demoOperator(services: Services) {
  return readJson<{ email: string; password: string }>(operatorFile(services));
}

/** An earlier start may have been stopped halfway through an account, which then keeps the address. */
async function loginFor(services: Services, name: string) {
  const email = `${name}@example.com`;
  const taken = await services.database?.sql("select 1 from auth.users where email = $1", [email]);
  return { email: taken?.length ? undefined : email, password: `demo-${randomBytes(4).toString("hex")}` };
}

async function seedOperator(services: Services) {
  const { email, password } = await createUser(services.env, await loginFor(services, "operator"));
  await setOperator(email, true, { actor: "local-stack", cause: "demo" });
  writeJson(operatorFile(services), { email, password });
}

/** Makes an operator, and gives each plan that has none a demo account. */
export async function seedDemo(services: Services) {
  if (!demoOperator(services)) await seedOperator(services);
  for (const { key: plan, name } of await accountPlans()) {
    if (demoAccounts(services).some((account) => account.plan === plan)) continue;
    const account = await createAccount(plan, { org: `${name} demo`, ...(await loginFor(services, plan)) });
    writeJson(fileOf(services), [...demoAccounts(services), { plan, ...account }]);
    // Seeds call the API with the account's key.
    if (!account.apiKey) continue;
    for (const seed of await featureSeeds())
      await seed((route, body) => callApp(services.appOrigin, route, account.apiKey, body));
  }
}

/** Each `features/<name>/seed.ts`, and each file in `local/seeds`, fills a new demo account through the API. */
function featureSeeds() {
  const others = listFolder("local/seeds").filter((file) => file.endsWith(".ts"));
  return importDefaults<Seed>([...featureFiles("seed.ts"), ...others]);
}
