import { expect, test } from "vitest";
import { submit } from "../billing/buyer";
import { signedInOwner } from "../support/owner";
import { useStack } from "../support/stack";

const stack = useStack({ quick: true, build: true });

const customer = (plan: string) => signedInOwner(stack, plan);

test("past a soft limit, the app warns and says that nothing is blocked", async () => {
  const { use, page } = await customer("pro");
  await use(50_000);
  expect(await page("/api-keys")).not.toContain("because this limit is soft");
  await use(1);
  await stack.settle();
  expect(await page("/api-keys")).toContain("because this limit is soft");
  const usage = await page("/usage");
  expect(usage).toContain("This is a soft limit, so nothing is blocked.");
  expect(usage).toContain("50,001 in the last 30 days");
});

test("an org that is not one is not found", async () => {
  const { browser } = await customer("free");
  expect((await browser.get("/billing?org=nonsense")).status).toBe(404);
});

test.each([
  ["=1+1", "=1+1"],
  ["<b>x</b>", "&lt;b&gt;x&lt;/b&gt;"],
  ['a "quote" </script>', "a &quot;quote&quot; &lt;/script&gt;"],
])("the name %j stays text in every page", async (name, escaped) => {
  const { orgId, browser, page } = await customer("pro");
  for (const action of ["saveOrg", "addKey"])
    expect((await browser.submit(action, { orgId, name })).code).toBe("ok");

  for (const each of ["/dashboard", "/api-keys", "/usage", "/billing", "/settings"]) {
    const body = await page(each);
    expect(body, each).toContain(`>${escaped}<`);
    if (name !== escaped) expect(body, each).not.toContain(name);
  }
});

test("with Stripe and Redis down, every page still opens", async () => {
  const { browser, page } = await customer("starter");
  await stack.settle();
  await stack.fault("stripe", "down");
  await stack.fault("redis", "down");
  for (const each of ["/", "/pricing", "/dashboard", "/api-keys", "/usage", "/billing"]) {
    expect((await browser.get(each)).status, each).toBe(200);
  }
  expect(await page("/billing/return")).toContain("You are on Starter");
});

test("the billing page follows an unpaid renewal through its grace and past it", async () => {
  const owner = await customer("starter");
  expect(await owner.page("/billing")).toContain("Billed monthly. Renews on");
  const portal = await owner.browser.submit("visitPortal", { orgId: owner.orgId });
  await submit(portal.location, { card: "4000 0000 0000 0341" });

  await stack.advance(32 * 86_400);
  expect(await owner.page("/billing")).toMatch(
    /The last payment failed.*You are on Starter.*Unless it is paid/,
  );
  await stack.advance(7 * 86_400);
  expect(await owner.page("/billing")).toMatch(/You are on Free.*Your paid plan ended on/);
});
