import { operator } from "../support/operator";
import { expect, follow, heading, pay, press, signInTo, test } from "./fixtures";

// It changes the pricing, so it takes a worker, and with it a stack, of its own.
const ownStack = test.extend<object, { changesPricing: boolean }>({
  changesPricing: [true, { scope: "worker", auto: true }],
});

ownStack(
  "an operator adds a tier, lowers its limit, and moves its subscribers as previewed",
  async ({ page, browser, stack }) => {
    const projectsOf = async ({ apiKey: token }) =>
      (await stack.api("/api/v1/entitlements", { token })).body.capabilities.projects;
    const named = async (scope) => {
      const links = scope.getByRole("table", { name: "Over a limit" }).getByRole("link");
      await expect(links.first()).toBeVisible();
      return (await links.evaluateAll((all) => all.map((link) => link.href.split("/").at(-1)))).sort();
    };
    async function publish(version: number) {
      await press(page, "Publish");
      await expect(page.getByText(`Version ${version} is published`)).toBeVisible();
    }

    await signInTo(page, "/admin/catalog", await operator(stack));
    await follow(page, "Add a tier");
    const typed = { Name: "Studio", Key: "studio", "Monthly price": "29,50", Projects: "8" };
    for (const [label, text] of Object.entries(typed))
      await page.getByRole("textbox", { name: label, exact: true }).fill(text);
    await press(page, "Review");
    await expect(page.getByText("Enter an amount from $0.50")).toBeVisible();
    await page.getByLabel("Monthly price").fill("29.50");
    await press(page, "Review");
    await expect(page.getByRole("row", { name: "Studio: monthly price" })).toContainText("$29.50");
    await press(page, "Back");
    for (const [label, text] of Object.entries({ ...typed, "Monthly price": "29.50" }))
      await expect(page.getByRole("textbox", { name: label, exact: true })).toHaveValue(text);
    await press(page, "Review");
    await publish(2);

    const customer = await stack.org("free");
    const shop = await browser.newPage();
    await shop.goto("/pricing");
    await expect(shop.getByRole("region", { name: "Studio" })).toContainText("$29.50");
    await signInTo(shop, "/billing", customer);
    await press(shop, "Upgrade to Studio");
    await pay(shop, "Pay");
    await expect(heading(shop, "You are on Studio")).toBeVisible();
    await shop.goto("/audit-log");
    await expect
      .poll(() => stack.sql("select capability from refusals where org_id = $1", [customer.orgId]))
      .toEqual([{ capability: "audit_log" }]);
    await shop.close();

    const subscribers = [customer, await stack.org("studio"), await stack.org("studio")];
    const orgs = [...subscribers, await stack.org("starter")];
    for (const [index, count] of [5, 4, 7, 7].entries()) {
      await stack.sql(
        "insert into projects (org_id, name) select $1, 'P' || n from generate_series(1, $2::int) n",
        [orgs[index].orgId, count],
      );
    }

    await page.getByRole("listitem", { name: "Studio" }).getByRole("link", { name: "Edit" }).click();
    await page.getByRole("textbox", { name: "Projects", exact: true }).fill("4");
    await press(page, "Review");
    await expect(page.getByRole("table", { name: "Changes" }).getByRole("cell")).toHaveText([
      "Studio: Projects",
      "8",
      "4",
    ]);
    await expect(page.getByRole("region", { name: "On publishing" })).toContainText("Over a limit0 orgs");
    const foreseen = await named(page.getByRole("region", { name: "If every subscriber were moved" }));
    await publish(3);

    await stack.advance(31);
    for (const org of subscribers) expect((await projectsOf(org)).limit).toBe(8);
    expect((await projectsOf(await stack.org("studio"))).limit).toBe(4);

    await follow(page, "Subscribers");
    await page.getByRole("row", { name: "Studio v1" }).getByRole("link", { name: "Move" }).click();
    await page.getByRole("radio", { name: "Now" }).check();
    await press(page, "Preview");
    const previewed = await named(page);
    await press(page, "Start move");
    await expect(heading(page, "Finished")).toBeVisible();

    const after = await Promise.all(orgs.map(async (org) => ({ ...org, ...(await projectsOf(org)) })));
    expect(after.map(({ limit }) => limit)).toEqual([4, 4, 4, 10]);
    const over = after.flatMap(({ orgId, used, limit }) => (used > limit ? orgId : [])).sort();
    expect(over).toHaveLength(2);
    expect(previewed).toEqual(over);
    expect(foreseen).toEqual(over);

    await follow(page, "Catalog");
    await follow(page, "History");
    await page
      .getByRole("region", { name: "Version 2" })
      .getByRole("link", { name: "Roll back to this" })
      .click();
    await publish(4);
    await page.getByRole("listitem", { name: "Studio" }).getByRole("link", { name: "Retire" }).click();
    await publish(5);
    await expect(page.getByRole("region", { name: "Retired plans" })).toContainText("Studio");
  },
);
