import { readdirSync, readFileSync } from "node:fs";
import shipped from "@/pricing.config";
import { examplePricing, sellCredits } from "../support/example";
import { operator } from "../support/operator";
import { addMember, userId } from "../support/people";
import { sharedBuild } from "../support/prepare";
import { serviceApi } from "../support/service-api";
import { productFiles } from "../support/source";
import { addressOf } from "../support/visitor";
import { expect, follow, press, signInTo, test } from "./fixtures";

// It changes the pricing, so it takes a worker, and with it a stack, of its own.
const ownStack = test.extend<object, { sellsCredits: boolean }>({
  sellsCredits: [
    async ({ stack }, use) => {
      await stack.pushPricing((draft) => {
        // The usage routes take only the meters in pricing.config.ts, so `api_calls` stands in for the credits.
        const sample = examplePricing(sellCredits);
        const { credits, ...others } = sample.plans.team.entitlements;
        draft.capabilities.api_calls = {
          ...sample.capabilities.credits,
          unitCost: { price: 987_654, per: 1_000_000 },
        };
        draft.plans.team = { ...sample.plans.team, entitlements: { ...others, api_calls: credits } };
      });
      await use(true);
    },
    { scope: "worker", auto: true },
  ],
});

ownStack(
  "what credits cost the founder is in no customer's page, reply or script",
  async ({ page, stack }) => {
    const owner = await stack.org("team");
    const service = serviceApi(stack);
    await signInTo(page, "/billing", owner);
    const pages = productFiles(["app/(app)", "app/(marketing)"])
      .filter(({ file }) => file.endsWith("/page.tsx") && !file.includes("["))
      .map(({ file }) => addressOf(file));
    const sent = new Map<string, string>();
    for (const address of [...pages, "/billing/change?plan=starter&interval=month"]) {
      for (const headers of [{}, { rsc: "1" }]) {
        const reply = await page.request.get(address, { headers, maxRedirects: headers.rsc ? 1 : 0 });
        sent.set(`${address}${headers.rsc ? " (RSC)" : ""}`, await reply.text());
      }
    }
    // The catalog itself does reach the browser.
    expect(sent.get("/usage (RSC)")).toContain('"costs":{"rewrite":1');

    const usage = (amount) => ({ body: { capability: "api_calls", amount } });
    const replies = [
      await stack.api("/api/v1/entitlements", { token: owner.apiKey }),
      await service.call(owner.orgId, "entitlements"),
      await service.call(owner.orgId, "usage", usage(1)),
      await service.call(owner.orgId, "holds", usage(1)),
      await service.call(owner.orgId, "usage", usage(9_999)),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 201, 402]);
    sent.set("the API", JSON.stringify(replies));
    sent.set("Supabase", JSON.stringify(await (await stack.asUser(owner)).from("catalog_versions").select()));
    expect([...sent].filter(([, text]) => /unitCost|987654/.test(text)).map(([where]) => where)).toEqual([]);

    // A unit cost could get into a script only with the rest of the pricing file.
    const folder = `${await sharedBuild()}/static`;
    const scripts = readdirSync(folder, { recursive: true }).filter((file) => String(file).endsWith(".js"));
    const { prompt } = shipped.capabilities.seats;
    expect(scripts.length).toBeGreaterThan(10);
    expect(scripts.filter((file) => readFileSync(`${folder}/${file}`, "utf8").includes(prompt))).toEqual([]);
  },
);

ownStack(
  "an operator finds an org that loses money, then raises a cost and lowers an allowance",
  async ({ page, stack }) => {
    const { orgId } = await stack.org("team");
    const member = await addMember(stack, orgId);
    await stack.sql(
      "select set_budget($1, 'api_calls', 'member', 'A fair share', 'tests', 'test', null, 9000)",
      [orgId],
    );
    await stack.advance(31);
    await serviceApi(stack).call(orgId, "usage", {
      body: { capability: "api_calls", amount: 9_000, userId: await userId(stack, member) },
    });
    await stack.settle();

    await signInTo(page, "/admin/margins", await operator(stack));
    await expect(page.getByRole("row", { name: /^Team With 50 members/ })).toContainText("−$1,469.14");
    const loser = page.getByRole("table", { name: "Orgs that lose money" }).getByRole("row").nth(1);
    await expect(loser).toContainText("$88.89");
    await loser.getByRole("link").click();
    const budget = page.getByRole("table", { name: "Budgets" }).getByRole("row").nth(1);
    await expect(budget.getByRole("cell")).toHaveText([
      member.email,
      "Credits",
      "9,000 Default",
      "9,000",
      "0",
    ]);
    await follow(page, "Credits");
    await expect(page.getByText("2 members, so 10,000 in all")).toBeVisible();

    await follow(page, "Catalog");
    await expect(page.getByRole("listitem", { name: "Chat" })).toBeVisible();
    await expect(async () => {
      await page.getByRole("listitem", { name: "Chat" }).getByRole("button").click({ timeout: 1_000 });
      await page.getByLabel("Credits for output").fill("12", { timeout: 1_000 });
    }).toPass();
    await press(page, "Review");
    await expect(page.getByText("applies at once to every org")).toBeVisible();
    await expect(page.getByRole("row", { name: "Credits: cost of chat" })).toBeVisible();
    await press(page, "Publish");

    await page.getByRole("listitem", { name: "Team" }).getByRole("link", { name: "Edit" }).click();
    await page.getByRole("textbox", { name: "Credits", exact: true }).fill("1,500");
    await page.getByRole("group", { name: "Credits: rollover" }).getByLabel("Roll over for").fill("2");
    await press(page, "Review");
    await expect(page.getByRole("table", { name: "Changes" }).getByRole("row")).toHaveCount(2);
    await expect(page.getByRole("row", { name: /^Team With 1 member/ })).toContainText(
      "$5.18 (25%)Was −$1,469.14",
    );
    await press(page, "Publish");
    await expect(page.getByText(/Version \d+ is published/)).toBeVisible();

    await page.goto("/pricing");
    const card = page.getByRole("region", { name: "Team" });
    await expect(card).toContainText("1,500 credits a month for each member");
    await expect(card).toContainText("Unused credits roll over for 2 months, up to 10,000");
    await expect(page.getByRole("row", { name: "Image" })).toContainText("Costs 10 credits");
    await expect(page.getByRole("row", { name: "Chat" })).toContainText(
      "(1 if cached), 12 per 1,000 output tokens",
    );
  },
);
