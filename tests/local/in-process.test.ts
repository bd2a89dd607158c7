// What useProduct() gives a founder, with no production build. It uses only routes and actions that every fork has.
import { expect, test } from "vitest";
import { isFree, isSubscribable, parseCatalog, sortedPlans } from "@/lib/catalog";
import pricing from "@/pricing.config";
import { useProduct } from "../support/product";

const product = useProduct();
const plans = sortedPlans(parseCatalog(pricing)).filter((plan) => isFree(plan) || isSubscribable(plan));
const [lowest, highest] = [plans[0].key, plans.at(-1).key];

test("a route gets its path's segments, and a fixed segment wins over a catch-all", async () => {
  const { orgId, call } = await product.org({ plan: highest });
  const { api, state } = product.stack;
  expect((await call("/entitlements")).body.plan).toBe(highest);
  expect((await api(`/api/v1/orgs/${orgId}/entitlements`, { token: state.serviceToken })).body.plan).toBe(
    highest,
  );
  expect((await call("/no/such/route")).body.code).toBe("not_found");
  expect((await api("/api/health", { method: "DELETE" })).status).toBe(405);
});

test("an action reads and sets cookies, redirects, and takes a FormData", async () => {
  const org = await product.org({ plan: lowest });
  const browser = await org.browser();
  const form = new FormData();
  form.set("orgId", org.orgId);
  form.set("name", "Deploys");
  expect(await browser.submit("saveOrg", form)).toMatchObject({ ok: true, code: "ok" });
  expect((await browser.submit("saveOrg", { orgId: org.orgId, name: " " })).code).toBe("invalid_request");

  expect((await browser.get(`/orgs/${org.orgId}?next=/usage`)).location).toBe("/usage");
  expect((await browser.submit("signOut")).location).toBe("/sign-in");
  expect([...browser.jar.keys()].filter((name) => name.startsWith("sb-"))).toEqual([]);
  expect((await browser.submit("saveOrg", form)).code).toBe("unauthenticated");
  await expect(browser.submit("noSuchAction")).rejects.toThrow("exports an action named noSuchAction");
});

test("webhooks and jobs reach the app when the clock moves", async () => {
  await product.org({ plan: plans.findLast(({ price }) => price?.month).key });
  await product.moveTo("2030-02-02T00:00:00Z");
  const paid = (await product.stack.panel("/webhooks")).filter(({ type }) => type === "invoice.paid");
  expect(new Set(paid.map(({ status, createdAt }) => `${status} ${createdAt.slice(0, 10)}`))).toEqual(
    new Set(["delivered 2030-01-01", "delivered 2030-02-01"]),
  );
  expect(new Set((await product.stack.runs()).map(({ status }) => status))).toEqual(new Set(["completed"]));
});

test("a page is rendered by Next.js, for the user whom an action signed in", async () => {
  const org = await product.org({ plan: lowest });
  expect((await (await org.browser()).visit("/account")).body).toContain(org.email);
});
