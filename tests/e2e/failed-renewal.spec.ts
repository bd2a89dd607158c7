import { expect, heading, leave, press, signInTo, test } from "./fixtures";

const DAY = 86_400;
const region = (page, name) => page.getByRole("region", { name, exact: true });
const longDate = (time) => new Date(time).toLocaleDateString("en-US", { dateStyle: "long", timeZone: "UTC" });

/** An owner on Starter whose card has stopped working, with the time of their renewal. */
async function subscriber(page, stack) {
  const owner = await stack.org("starter");
  await signInTo(page, "/billing", owner);
  await press(page, "Manage billing");
  await page.getByLabel("Card number").fill("4000 0000 0000 0341");
  await press(page, "Save card");
  await expect(page.getByText("Your change was saved.")).toBeVisible();
  const [{ period_end }] = await stack.sql("select period_end from subscriptions where org_id = $1", [
    owner.orgId,
  ]);
  const day = (days) => new Date(period_end).getTime() + days * DAY * 1000;
  return {
    day,
    async openBillingOn(days) {
      await leave(page);
      await stack.advanceTo(new Date(day(days)).toISOString());
      await page.goto("/billing");
    },
    async mails() {
      await stack.settle();
      return (await stack.mail(owner.email)).map(({ text }) => text);
    },
  };
}

test("a renewal fails, the grace runs out, and the cancellation leaves nothing to pay", async ({
  page,
  stack,
}) => {
  const { day, openBillingOn, mails } = await subscriber(page, stack);
  const plan = region(page, "Your plan");

  await openBillingOn(1);
  await expect(page.getByText("The last payment failed")).toBeVisible();
  await expect(plan).toContainText(/You are on Starter.*Unless it is paid, your plan ends on/);
  expect(await mails()).toEqual([expect.stringContaining(`You keep Starter until ${longDate(day(7))}.`)]);

  await openBillingOn(8);
  await expect(page.getByText("Starter is on hold")).toBeVisible();
  await expect(plan).toContainText(/You are on Free\s*Your paid plan ended on/);
  await expect(region(page, "Invoices")).toContainText("open");
  expect((await mails()).slice(1)).toEqual([expect.stringMatching(/^Starter is on hold.*you are on Free/s)]);

  await openBillingOn(22);
  await expect(plan).toContainText(/You are on Free\s*There is nothing to pay/);
  await expect(page.getByText("The last payment failed")).toBeHidden();
  await expect(page.getByRole("button", { name: "Upgrade to Starter" })).toBeEnabled();
  expect((await mails()).slice(2)).toEqual([
    expect.stringMatching(/^Your Starter subscription was cancelled.*There is nothing to pay/s),
  ]);
  await region(page, "Invoices").getByRole("link").first().click();
  await expect(page.getByText("This invoice is void.")).toBeVisible();
});

test("an owner who pays before we hear of the cancellation gets the period that they paid for", async ({
  page,
  stack,
}) => {
  const { openBillingOn, mails } = await subscriber(page, stack);
  await openBillingOn(8);
  // Either the webhook or the nightly reconciliation would void the invoice.
  await stack.fault("webhooks", "down");
  await stack.fault("jobs", "down");
  await openBillingOn(23);
  await region(page, "Invoices").getByRole("link").first().click();
  await stack.clearFaults();
  await page.getByLabel("Card number").fill("4242 4242 4242 4242");
  await press(page, "Pay");
  await expect(page.getByText("This invoice is paid.")).toBeVisible();

  expect((await mails()).slice(2)).toEqual([
    expect.stringMatching(/^We have received your payment.*gives you Starter until .* it will not renew/s),
  ]);
  await page.goto("/billing");
  await expect(region(page, "Your plan")).toContainText(
    /You are on Starter\s*It is paid for until .* does not renew/,
  );

  await openBillingOn(32);
  await expect(heading(page, "You are on Free")).toBeVisible();
});
