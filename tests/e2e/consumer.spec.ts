import { formatMoney } from "@/lib/catalog";
import { stripe } from "@/lib/clients/stripe";
import { pricing } from "../support/example";
import { capabilities } from "../support/feature-samples";
import { startTestStack } from "../support/test-stack";
import { test as base, expect, follow, heading, leave, pay, press } from "./fixtures";

const { free, starter, pro } = pricing.plans;
const plans = {
  free,
  starter: { ...starter, recommended: true },
  pro: { ...pro, trial: undefined },
  lifetime: {
    name: "Lifetime",
    description: "Pro, paid for once.",
    price: { once: 499_00 },
    entitlements: pro.entitlements,
  },
  custom: {
    name: "Custom",
    contact: "mailto:sales@example.com",
    entitlements: pricing.plans.enterprise.entitlements,
  },
};
const shop = { currency: "eur", tax: { behavior: "exclusive" }, promotionCodes: true, localCurrency: true };

const test = base.extend({
  stack: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern
    async ({}, use) => {
      const settings = { accounts: "personal", locale: "de-DE" };
      const stack = await startTestStack({
        shiftDate: false,
        settings,
        pricing: { ...shop, capabilities, plans },
      });
      await use(stack);
      await stack.stop();
    },
    { scope: "worker", timeout: 600_000 },
  ],
});

const row = (page, name: string | RegExp) => page.getByRole("row", { name });
/** The last amount in an element, in cents, whether it is written "€17.85" or "17,85 €". */
async function cents(element) {
  const [amount] = (await element.innerText()).match(/\d+([.,]\d\d)?/g).slice(-1);
  return Math.round(Number(amount.replace(",", ".")) * 100);
}

test("a person follows a code, signs in by mail, pays with VAT, upgrades and buys for life", async ({
  page,
  stack,
}) => {
  const email = "mara@example.com";
  const card = (name) => page.getByRole("region", { name, exact: true });
  const fact = (term) => page.getByRole("term").filter({ hasText: term }).locator("+ dd");
  const readsNoOrg = async () =>
    expect(await page.locator("body").innerText()).not.toMatch(
      /\b(orgs?|organi[sz]ations?|members?|owners?)\b/i,
    );
  async function invoice() {
    const [{ total, total_taxes, status }] = (await stripe().invoices.list({ limit: 1 })).data;
    return { status, total, tax: total_taxes[0].amount };
  }
  async function payWithVat() {
    await page.getByLabel("Country").selectOption("DE");
    await press(page, "Update total");
    const shown = { tax: await cents(row(page, "VAT (19%)")), total: await cents(row(page, "Due today")) };
    await expect(page.getByRole("link", { name: "terms" })).toHaveAttribute("href", /\/terms$/);
    await pay(page, "Pay");
    expect(await invoice()).toEqual({ status: "paid", ...shown });
    return shown;
  }
  const coupon = await stripe().coupons.create({
    percent_off: 25,
    duration: "repeating",
    duration_in_months: 3,
  });
  await stripe().promotionCodes.create({ promotion: { type: "coupon", coupon: coupon.id }, code: "LAUNCH" });

  await page.goto("/pricing?code=LUNCH");
  await expect(page.getByText("There is no such code")).toBeVisible();
  await page.goto("/pricing?code=launch");
  await expect(card("Starter")).toContainText(
    /Recommended.*14,25\s€ \/ month plus tax.*25\s% off for 3 months.*10 projects/,
  );
  await expect(card("Custom").getByRole("link", { name: "Contact us" })).toHaveAttribute(
    "href",
    plans.custom.contact,
  );
  await readsNoOrg();
  await card("Starter").getByRole("link").click();
  await follow(page, "Continue with an email link");
  await page.waitForURL("**/sign-in/link?*");
  await page.getByLabel("Email").fill(email);
  await press(page, "Send the link");
  await expect(heading(page, "Check your email")).toBeVisible();
  const [link] = (await stack.mail(email)).at(-1).links;
  // A mail scanner opens the link first.
  await fetch(link);
  await page.goto(link);
  await press(page, "Sign in");

  await expect(card("Starter")).toContainText(/14,25\s€/);
  await readsNoOrg();
  await press(page, "Upgrade to Starter");
  expect(await payWithVat()).toEqual({ total: 16_96, tax: 2_71 });
  await expect(heading(page, "You are on Starter")).toBeVisible();
  await readsNoOrg();

  await follow(page, "Billing");
  await expect(card("Your plan")).toContainText(/You have 25\s% off until/);
  await leave(page);
  await stack.advance(11 * 86_400);
  await page.goto("/billing");
  await press(page, "Upgrade to Pro");
  await expect(fact("Discount")).toContainText(/36,75\s€ \/ month plus tax/);
  const quoted = { total: await cents(fact("Due today")), tax: await cents(fact("Tax in")) };
  await readsNoOrg();
  await press(page, "Confirm");
  await expect(heading(page, "You are on Pro")).toBeVisible();
  expect(await invoice()).toEqual({ status: "paid", ...quoted });

  await expect(card("Lifetime")).toContainText(/499\s€ once plus tax/);
  await press(page, "Buy Lifetime");
  await expect(page.getByText("Your Pro subscription ends when this is paid")).toBeVisible();
  expect(await payWithVat()).toEqual({ total: 593_81, tax: 94_81 });
  await expect(heading(page, "Lifetime is yours for life")).toBeVisible();

  await leave(page);
  await stack.advance(40 * 86_400);
  await page.goto("/billing");
  await expect(card("Your plan")).toContainText("You are on Lifetime");
  await expect(card("Your plan")).toContainText("It is yours for life. There is nothing to pay.");
  const amounts = card("Invoices").locator("tbody td:nth-child(3)");
  await expect(amounts).toHaveText([593_81, quoted.total, 16_96].map((total) => formatMoney(total, "eur")));
  await readsNoOrg();
  expect(await stack.sql("select count(*)::int from orgs")).toEqual([{ count: 1 }]);
});
