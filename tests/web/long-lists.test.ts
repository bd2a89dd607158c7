import { expect, test } from "vitest";
import { openInvoices } from "@/lib/billing/invoices";
import { stripe } from "@/lib/clients/stripe";
import { refreshOrg } from "@/lib/entitlements";
import { listInvitations } from "@/lib/orgs/invitations";
import { operator } from "../support/operator";
import { signedInOwner } from "../support/owner";
import { addMember } from "../support/people";
import { serviceApi } from "../support/service-api";
import { useStack } from "../support/stack";
import { signedIn } from "../support/visitor";
import { fillLists, ROWS } from "./long-lists";

const stack = useStack({ quick: true, build: true });

const withoutScripts = (html: string) => html.replace(/<script.*?<\/script>|<!--.*?-->/gs, "");

/** Follows a list's Next links to the end. Gives the distinct matches of `row` on each page. */
async function walk(browser, path: string, name: string, row: RegExp) {
  const pages = [];
  for (let query = ""; query !== undefined; ) {
    const html = withoutScripts((await browser.visit(path + query)).body);
    pages.push([...new Set(html.match(row))]);
    query = html
      .match(new RegExp(`href="(\\?[^"]*\\b${name}=${pages.length + 1})"`))?.[1]
      .replaceAll("&amp;", "&");
  }
  return pages;
}

test("every row of a long list is on one of its pages, and on one only", async () => {
  const owner = await signedInOwner(stack, "enterprise");
  await fillLists(stack, owner);
  await refreshOrg(owner.orgId);
  const [support, customer] = [
    await signedIn(stack, await operator(stack)),
    `/admin/customers/${owner.orgId}`,
  ];

  for (const [browser, path, name, row] of [
    [owner.browser, "/api-keys", "page", /Key \d+\./g],
    [owner.browser, "/notifications", "page", /9\d\d of/g],
    [owner.browser, "/team", "page", /member\d+@/g],
    [owner.browser, "/team", "invitations", /guest\d+@/g],
    [owner.browser, "/usage", "packs", / of 7,\d{3}/g],
    [owner.browser, "/billing", "packs", / of 7,\d{3}/g],
    [owner.browser, "/usage", "statements", /\/statements\/\d+/g],
    [support, customer, "packs", /Pack \d+\./g],
    [support, customer, "budgets", /member\d+@/g],
  ] as const) {
    const pages = await walk(browser, path, name, row);
    expect([pages.length, pages.flat().length, new Set(pages.flat()).size], `${path} ${name}`).toEqual([
      2,
      ROWS,
      ROWS,
    ]);
  }
  const second = (await owner.page("/team?invitations=2&page=x&page=y")).replaceAll("&amp;", "&");
  expect(second).toContain('href="?invitations=2&page=2"');
  for (const path of ["/api-keys", "/notifications", "/team", "/usage", "/billing"]) {
    const far = ["page", "invitations", "packs", "statements", "invoices"].map(
      (name) => `${name}=${10 ** 14}`,
    );
    expect(await owner.page(`${path}?${far.join("&")}`), path).toContain(">Previous<");
  }
});

test("an old invoice can be reached, and is still owed", async () => {
  const { orgId, browser, stripeCustomerId: customer } = await signedInOwner(stack, "starter");
  const { invoices, invoiceItems } = stripe();
  async function issue() {
    const { id } = await invoices.create({ customer, auto_advance: false });
    await invoiceItems.create({ customer, invoice: id, amount: 1_00, currency: "usd" });
    return invoices.finalizeInvoice(id);
  }
  const owed = await issue();
  for (let n = 0; n < 50; n++) await invoices.voidInvoice((await issue()).id);

  const pages = await walk(browser, "/billing", "invoices", /(?<=hover:underline">)[\w-]+-\d{4}(?=<)/g);
  expect(pages.map((page) => page.length)).toEqual([50, 2]);
  expect(pages[1]).toContain(owed.number);
  expect(await openInvoices(orgId)).toMatchObject([{ id: owed.id }]);
});

test("of more than 1,000 members over the limit, the newest can be kept active", async () => {
  const { orgId, browser, page } = await signedInOwner(stack, "enterprise");
  await stack.sql(`set local session_replication_role = replica;
    with people as (
      insert into auth.users (id, email, email_confirmed_at)
      select gen_random_uuid(), 'many' || n || '@example.com', now() from generate_series(1, 1010) n returning id, email
    )
    insert into members (org_id, user_id, role, created_at)
    select '${orgId}', id, 'member', now() + substring(email from '\\d+')::integer * interval '1 second' from people`);
  await serviceApi(stack).override(orgId, "seats", 2);
  const listed = async (number) =>
    withoutScripts(await page(`/over-limit?seatsPage=${number}`))
      .match(/(?<=many)\d+/g)
      .map(Number);
  expect(await listed(21)).toEqual([1, 1002, 1003, 1004, 1005, 1006, 1007, 1008, 1009, 1010]);

  const [{ id }] = await stack.sql("select id from auth.users where email = 'many1010@example.com'");
  await browser.submit("keepActive", { orgId, capability: "seats", ids: id });
  expect((await listed(1)).slice(0, 3)).toEqual([1010, 1, 2]);

  // More fit than can be picked. Those that do not fit follow at once, and no more are ticked than can be saved.
  await serviceApi(stack).override(orgId, "seats", 1_009);
  expect((await listed(1)).slice(-3)).toEqual([998, 1008, 1009]);
});

test("all of more than 1,000 invitations are read", async () => {
  const { orgId } = await stack.org("free");
  await stack.sql(`set local session_replication_role = replica;
    insert into invitations (org_id, email, role, token_hash, expires_at)
    select '${orgId}', n || '@example.com', 'member', gen_random_uuid(), now() + interval '1 day' from generate_series(1, 1001) n`);
  expect(new Set((await listInvitations(orgId)).map(({ email }) => email)).size).toBe(1_001);
});

test("a person who is in 1,000 orgs is told that they cannot join another", async () => {
  const [person, last, next] = [await stack.user(), await stack.org("pro"), await stack.org("pro")];
  await stack.sql(`set local session_replication_role = replica;
    with made as (insert into orgs (name) select 'Org' from generate_series(1, 999) returning id)
    insert into members (org_id, user_id, role) select id, '${person.id}', 'member' from made`);
  await addMember(stack, last.orgId, "member", person);
  await expect(addMember(stack, next.orgId, "member", person)).rejects.toThrow(
    "can be in 1,000 organizations",
  );
});
