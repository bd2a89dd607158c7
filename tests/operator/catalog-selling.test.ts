import { expect, test } from "vitest";
import { publishCatalog } from "@/lib/billing/publish";
import { limitOf, limitText, parseCatalog } from "@/lib/catalog";
import { asWritten } from "@/lib/operator/catalog/as-written";
import { impactOfDraft } from "@/lib/operator/catalog/draft";
import { draftOfEdit, publishEdit } from "@/lib/operator/catalog/edit";
import { readPlanForm } from "@/lib/operator/catalog/form";
import { requirePublished } from "@/lib/operator/catalog/history";
import { planPush } from "@/lib/operator/catalog/push";
import { designExperiment } from "@/lib/operator/experiments/design";
import { startMove } from "@/lib/operator/moves";
import { lifetimeVersions } from "@/lib/operator/versions/lifetime";
import { by } from "../billing/buyer";
import { pricing } from "../support/example";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true, settings: { locale: "de-DE" }, pricing: { currency: "eur" } });
const live = async () => (await requirePublished()).catalog;

/** The edit goes through JSON, as it does in the review page's address. */
const propose = async (edit) => ({
  edit: JSON.parse(JSON.stringify(edit)),
  base: (await requirePublished()).version,
});
const publish = async (edit) => publishEdit(await propose(edit), by);

/** A plan's form, with its limits as they are drawn, and with `typed` in the other fields. */
async function form(key: string, typed: object) {
  const catalog = await live();
  const values = Object.entries(catalog.capabilities).map(([each, of]) => {
    const value = catalog.plans[key]?.entitlements[each] ?? of.default;
    return [`value.${each}`, /gate|tier/.test(of.kind) ? String(value) : limitText(of, limitOf(value))];
  });
  const type = catalog.plans[key] ? "plan" : "new-plan";
  return readPlanForm(catalog, type, { ...Object.fromEntries(values), key, name: key, ...typed });
}

/** What a paid Checkout session leaves in the database. */
async function buyForLife(plan: string) {
  const { orgId } = await stack.org("free");
  await stack.sql(
    `select apply_lifetime_purchases($1::uuid, 1, jsonb_build_array(jsonb_build_object(
      'checkout', 'cs_' || $1::uuid, 'price', price.id, 'amount', once_price, 'currency', currency, 'reversed', false
    )), 'test', 'test')
    from stripe_prices price join plan_versions version on version.id = plan_version_id
    where key = $2 order by number desc limit 1`,
    [orgId, plan],
  );
}

test("an operator adds a lifetime plan and a contact plan, and moves the recommended mark", async () => {
  // The fields of the other ways of selling are hidden, and still sent.
  const hidden = { month: "5", trialDays: "7", contact: "mailto:old@example.com" };
  await publish(
    await form("forever", { ...hidden, sold: "lifetime", once: "1.199,50 €", recommended: "on" }),
  );
  await publish(await form("custom", { sold: "contact", contact: "mailto:sales@example.com", once: "5" }));
  const { forever, custom } = asWritten(await live()).plans;
  expect(forever).toEqual({
    name: "forever",
    price: { once: 1_199_50 },
    recommended: true,
    entitlements: {},
  });
  expect(custom).toEqual({ name: "custom", contact: "mailto:sales@example.com", entitlements: {} });

  await publish({ type: "retire", key: "forever", retired: true });
  await publish({ type: "retire", key: "forever", retired: false });
  expect((await live()).plans.forever.recommended).toBe(true);
  await publish(await form("starter", { month: "19", recommended: "on" }));
  const marked = Object.entries((await live()).plans).filter(([, { recommended }]) => recommended);
  expect(marked.map(([key]) => key)).toEqual(["starter"]);
});

test.each([
  [{ sold: "contact", contact: "javascript:alert(1)" }, "Enter a link"],
  [{ sold: "contact", contact: "" }, "Enter a link"],
  [{ sold: "contact", contact: "https://example.com", year: "100" }, "Enter an amount"],
  [{ sold: "lifetime", once: "199.00" }, "Enter an amount"],
  [{ sold: "weekly" }, "Choose how it is sold"],
])("the form refuses %j", (typed, message) => expect(form("other", typed)).rejects.toThrow(message));

test("an experiment is refused on a plan that is only listed", async () => {
  const variants = [
    { weight: 1, setting: "" },
    { weight: 1, setting: "forever" },
  ];
  const design = async (plan) =>
    designExperiment({ key: "e", kind: "plans", plan, reason: "Why", variants }, await live());
  await expect(design("custom")).rejects.toThrow("no org can get it");
  expect((await design("free")).variants[1].plans).toEqual(["forever"]);
});

test("no edit or rollback loses what only the pricing file sets", async () => {
  const { version: beforeTax, catalog } = await requirePublished();
  const fromFile = { tax: { behavior: "inclusive" }, promotionCodes: true, localCurrency: true };
  Object.assign(catalog.capabilities.seats, { hidden: true, singular: "member" });
  await publishCatalog(parseCatalog({ ...catalog, ...fromFile }), by);
  for (const edit of [
    { type: "prompt", key: "seats", prompt: "More." },
    { type: "addon", key: "extra_seats", price: { month: 6_00 } },
    { type: "plan", key: "custom", fields: { name: "Custom" }, changedValues: {} },
    { type: "retire", key: "custom", retired: true },
    { type: "rollback", version: beforeTax },
  ]) {
    await publish(edit);
    expect(await live(), edit.type).toMatchObject({
      ...fromFile,
      capabilities: { seats: { hidden: true, singular: "member" } },
      plans: {
        forever: { price: { once: 1_199_50 } },
        custom: { contact: "mailto:sales@example.com" },
        starter: { recommended: true },
      },
    });
  }
});

test("a lifetime holder keeps their version: the preview says so, and no move takes them", async () => {
  await buyForLife("forever");
  const lower = await form("forever", { sold: "lifetime", once: "99", "value.projects": "1" });
  const { now, ifMoved, keptForLife } = await impactOfDraft(await draftOfEdit(await propose(lower)));
  expect([now.orgs, ifMoved.orgs, ifMoved.monthlyRevenueChange]).toEqual([[], [], 0]);
  expect(keptForLife).toEqual([expect.stringContaining("forever v1 is held for life by 1 org")]);

  await publish(lower);
  const [{ id: from }] = await lifetimeVersions();
  const [{ to }] = await stack.sql("select max(id)::int as to from plan_versions where key = 'forever'");
  await expect(startMove({ from, to, timing: "now" }, by)).rejects.toThrow("no such version");
});

test("a lifetime plan that leaves the file is retired if it has holders", async () => {
  await publish(await form("unsold", { sold: "lifetime", once: "50" }));
  const { plans } = (await planPush(parseCatalog({ ...pricing, currency: "eur" }))).catalog;
  expect(plans.forever).toMatchObject({ retired: true, price: { once: 99_00 } });
  expect([plans.unsold, plans.custom]).toEqual([undefined, undefined]);
});

test("a plan changes between a subscription and a lifetime plan only while nobody has it", async () => {
  await stack.org("pro");
  const forLife = { sold: "lifetime", once: "300" };
  await expect(publish(await form("pro", forLife))).rejects.toThrow("has subscribers");
  await expect(publish(await form("forever", { month: "9" }))).rejects.toThrow("has lifetime holders");
  await publish(await form("starter", forLife));
  expect((await live()).plans.starter).not.toHaveProperty("overage");
});

test("a plan whose price gave way to a contact is still kept for its subscribers", async () => {
  await publish(await form("pro", { sold: "contact", contact: "https://example.com/sales" }));
  const { catalog } = await requirePublished();
  const { pro, ...plans } = catalog.plans;
  expect((await planPush({ ...catalog, plans })).catalog.plans.pro).toMatchObject({ retired: true });
});
