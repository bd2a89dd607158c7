import { expect, test } from "vitest";
import own from "@/pricing.config";
import { pricing } from "../support/example";
import { isOurs, productFiles } from "../support/source";

const names = Object.entries(pricing.plans).flatMap(([key, { name }]) => [key, name]);
const anyName = names.join("|");
/** Your plans may have everyday names, such as Team, so only a comparison or a look-up counts. */
const anyKey = [...names, ...Object.keys(own.plans)].join("|");
const NAMED = new RegExp(
  `(["'\`])(${anyName})\\1|>\\s*(${anyName})\\s*<|\\bplans?(\\.|=|\\["| [!=]==? ")(${anyKey})\\b`,
);

const namesPlan = ({ file, text }) => isOurs(file) && NAMED.test(text);

test("none of Tollgate's code names a plan", () => {
  const files = [...productFiles(), ...productFiles(["supabase/migrations"])];
  expect(files.filter(namesPlan).map(({ file }) => file)).toEqual([]);
});

test.each([
  `plan === "${names[0]}"`,
  `catalog.plans.${names[0]}`,
  `"/billing?plan=${names[0]}"`,
  `<b>${names[1]}</b>`,
])("the check catches %s in Tollgate's files, and not in yours", (text) => {
  const ours = [
    "lib/billing/x.ts",
    "app/admin/page.tsx",
    "supabase/migrations/20270101000000_tollgate_x.sql",
  ];
  const yours = [
    "features/notes/x.ts",
    "lib/notes/x.ts",
    "app/(marketing)/page.tsx",
    "supabase/migrations/20270101000000_notes.sql",
  ];
  expect([...ours, ...yours].filter((file) => namesPlan({ file, text }))).toEqual(ours);
});
