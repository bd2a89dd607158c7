import { addMember } from "../support/people";
import { expect, follow, heading, leave, press, signInTo, test } from "./fixtures";

const DAY = 86_400;
const FAILING = "4000 0000 0000 0341";
const WORKING = "4242 4242 4242 4242";

const region = (page, name) => page.getByRole("region", { name, exact: true });

async function saveCard(page, button, card) {
  await press(page, button);
  await page.getByLabel("Card number").fill(card);
  await press(page, "Save card");
  await expect(page.getByText("Your change was saved.")).toBeVisible();
}

test("an owner buys seats, sees what a downgrade takes, undoes it, and cancels", async ({ page, stack }) => {
  const owner = await stack.org("pro");
  for (let added = 0; added < 7; added++) await addMember(stack, owner.orgId);
  await signInTo(page, "/billing", owner);
  const plan = region(page, "Your plan");

  await press(page, "Downgrade to Starter");
  await expect(page.getByText("8 members, Starter has 5.")).toBeVisible();
  await expect(page.getByRole("link", { name: "Choose what stays active" })).toHaveAttribute(
    "href",
    /^\/over-limit\?.*plan=starter/,
  );
  await expect(region(page, "What you will lose")).toContainText("Audit log");
  await press(page, "Confirm");
  await expect(plan).toContainText("you move to Starter, billed monthly");
  await expect(heading(page, "You are on Pro")).toBeVisible();

  await page.getByLabel("Extra member: quantity").fill("3");
  await press(page, "Change Extra member");
  await expect(page.getByText("Another change is scheduled. Undo that first.")).toBeVisible();
  await press(page, "Undo");
  await expect(region(page, "Summary")).toContainText("Pro + 3 × Extra member: $64 / month");
  await press(page, "Confirm");
  await expect(page.getByRole("row", { name: /^Members/ })).toContainText("18With add-ons");
  await expect(region(page, "Invoices").getByText("paid")).toHaveCount(2);

  await press(page, "Cancel subscription");
  await expect(page.getByText("8 members, Free has 2.")).toBeVisible();
  await page.getByLabel("Why are you cancelling?").selectOption("It is too expensive");
  await press(page, "Confirm");
  await expect(plan).toContainText("Your subscription is cancelled");
  expect(await stack.sql("select feedback from cancellations")).toEqual([{ feedback: "too_expensive" }]);
  await press(page, "Undo");
  await expect(plan).toContainText("Renews on");
});

test("an upgrade applies at once if it is paid, and if it is declined, once its invoice is", async ({
  page,
  stack,
}) => {
  await signInTo(page, "/billing", await stack.org("starter"));
  await press(page, "Upgrade to Pro");
  await expect(region(page, "Summary")).toContainText(/Due today\$(30|29\.9\d)/);
  await press(page, "Confirm");
  await expect(heading(page, "You are on Pro")).toBeVisible();

  await saveCard(page, "Manage billing", FAILING);
  await page.goto("/billing");
  await press(page, "Upgrade to Enterprise");
  await press(page, "Confirm");
  await expect(region(page, "Your plan")).toContainText(/You are on Pro.*did not go through/);
  await follow(page, "Pay the invoice");
  await page.getByLabel("Card number").fill(WORKING);
  await press(page, "Pay");
  await expect(page.getByText("This invoice is paid.")).toBeVisible();
  await stack.settle();
  await page.goto("/billing");
  await expect(heading(page, "You are on Enterprise")).toBeVisible();
});

test("a failed renewal has a banner through its grace and after, until the card is fixed", async ({
  page,
  stack,
}) => {
  await signInTo(page, "/billing", await stack.org("starter"));
  await saveCard(page, "Manage billing", FAILING);
  await leave(page);
  await stack.advance(32 * DAY);
  await page.goto("/dashboard");
  await expect(page.getByText(/You keep Starter until/)).toBeVisible();

  await leave(page);
  await stack.advance(7 * DAY);
  await page.goto("/billing");
  await expect(page.getByText("Starter is on hold")).toBeVisible();
  await saveCard(page, "Update card", WORKING);
  await stack.settle();
  await page.goto("/billing");
  await expect(heading(page, "You are on Starter")).toBeVisible();
  await expect(page.getByText("The last payment failed")).toBeHidden();
});
