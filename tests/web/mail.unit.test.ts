import { existsSync, readFileSync } from "node:fs";
import { afterEach, describe, expect, test, vi } from "vitest";
import { parseCatalog } from "@/lib/catalog";
import { renderHtml, renderText } from "@/lib/clients/mail-template";
import { messageFor } from "@/lib/notifications/templates";
import { mailViewer } from "@/local/mail-viewer";
import { AUTH_MAILS, FIRST_LINE, templateOf } from "@/scripts/auth-mails";
import { pricing } from "../support/example";

describe("the layout", () => {
  const typed = `<b>"Tom" & Jerry</b>`;
  const content = {
    heading: typed,
    body: [typed, "One line\nand another"],
    action: { label: typed, url: 'https://example.com/?a=1&b="2"' },
    code: { label: typed, value: typed },
    footer: typed,
  };

  test("shows what a user typed as text, in every part", async () => {
    const html = await renderHtml(content);
    expect(html.split("&lt;b&gt;&quot;Tom&quot; &amp; Jerry&lt;/b&gt;")).toHaveLength(7);
    expect(html).toContain('href="https://example.com/?a=1&amp;b=&quot;2&quot;"');
    expect(html).toContain("One line<br/>and another");
    expect(renderText(content).split(typed)).toHaveLength(7);
  });

  test("has the brand's colours in a form that mail clients read", async () => {
    const html = await renderHtml(content);
    expect(html).toMatch(/prefers-color-scheme:dark\)\{\.page\{background:#[\da-f]{6}/);
    expect(html).not.toMatch(/oklch|<svg/);
  });

  test("the local viewer serves it, and lets no script run", async () => {
    const viewer = mailViewer(() => [
      { id: "1", html: "<p>Hello</p>" },
      { id: "2", html: null },
    ]);
    const reply = await viewer.request("/1");
    expect(await reply.text()).toBe("<p>Hello</p>");
    expect(reply.headers.get("content-security-policy")).toMatch(/^default-src 'none'/);
    expect((await viewer.request("/2")).status).toBe(404);
  });
});

// A file that you edit by hand, or that was written for an earlier brand, is skipped. `npm run dev` rewrites the latter.
test.for(Object.keys(AUTH_MAILS))("%s is as `npm run mail:templates` writes it", async (file, { skip }) => {
  expect(existsSync(file)).toBe(true);
  const written = readFileSync(file, "utf8").replaceAll("\r\n", "\n");
  skip(!written.startsWith(FIRST_LINE));
  expect(written).toBe(await templateOf(AUTH_MAILS[file]));
});

describe("a notification", () => {
  afterEach(() => vi.unstubAllEnvs());
  const orgId = crypto.randomUUID();
  const at = "2030-03-05T12:00:00Z";
  const reached = (capability, limit) => ({ capability, used: limit, limit, soft: false });
  const moved = (changes, after, tax = undefined) => ({
    name: "Pro",
    perUnit: false,
    appliesAt: at,
    changes: changes.map((capability) => ({ capability, before: 2_000, after: 1_500 })),
    price: { before: 49_00, after, currency: "eur", interval: "month", from: at, tax },
  });

  function say(name, data, { settings = {}, catalog = {}, personal = false } = {}) {
    vi.stubEnv("LOCAL_SETTINGS", JSON.stringify(settings));
    const message = messageFor(
      { name: `tollgate/${name}`, data: { orgId, ...data } },
      { catalog: parseCatalog({ ...pricing, ...catalog }), timeZone: "UTC", personal },
    );
    return message && `${message.title}. ${message.body}`.replaceAll("\u00a0", " ");
  }

  test("writes numbers, money and dates as the locale does, and a price with its tax", () => {
    const german = {
      settings: { locale: "de-DE" },
      catalog: { currency: "eur", tax: { behavior: "exclusive" } },
    };
    expect(say("terms.changed", moved(["projects"], 59_50, german.catalog.tax), german)).toMatch(
      /on 5\. März 2030\. Projects: 1\.500, instead of 2\.000\..* is 59,50 € a month plus tax, instead of 49 €/,
    );
    expect(say("limit.approaching", { ...reached("api_calls", 10_000), used: 8_000 }, german)).toMatch(
      /80 % of your limit.*8\.000 of 10\.000/,
    );
    expect(
      say("overage.approaching", { capability: "api_calls", charge: 8_00, cap: 10_00 }, german),
    ).toContain("never charged more than the cap plus tax");
  });

  test.each([
    { settings: { accounts: "personal" }, personal: true },
    { settings: { accounts: "both" }, personal: true },
  ])("with %j has no word of owners or members", (one) => {
    const cap = { capability: "api_calls", charge: 8_00, cap: 10_00 };
    const owner = { email: "ann@example.com", hasCard: false };
    expect(say("overage.approaching", cap, one)).toContain("you can raise it");
    expect(say("overage.approaching", cap)).toContain("an owner can raise it");
    for (const [name, data] of [
      ["owner.added", owner],
      ["owner.removed", owner],
      ["limit.exceeded", reached("seats", 2)],
    ])
      expect([say(name, data, { ...one, personal: false }), say(name, data, one)]).toEqual([
        expect.any(String),
        undefined,
      ]);
  });

  test("leaves out what is hidden, and the API while it is off", () => {
    const projects = { ...pricing.capabilities.projects, hidden: true };
    const hiding = {
      settings: { api: false },
      catalog: { capabilities: { ...pricing.capabilities, projects } },
    };
    for (const key of ["projects", "api_calls"])
      expect(say("limit.exceeded", reached(key, 3), hiding)).toBeUndefined();
    expect(say("terms.changed", moved(["projects", "api_calls"], 49_00), hiding)).toBeUndefined();
    expect(
      say("overage.approaching", { capability: "api_calls", charge: 8_00, cap: 10_00 }, hiding),
    ).toContain("cap");
    const rise = say("terms.changed", moved(["projects", "api_calls"], 59_00), hiding);
    expect(rise).toContain("the price is");
    expect(rise).not.toMatch(/Projects|API|stay the same/);
  });

  test.each([
    [
      "payment.lifetime_ended",
      { plan: "pro", reason: "refunded" },
      /^Your Pro plan has ended\. Its payment was refunded in full/,
    ],
    ["payment.lifetime_ended", { plan: "pro", reason: "disputed" }, /was disputed/],
    ["payment.debit_failed", { lifetime: "pro" }, /for Pro failed.*the plan was not added/],
    [
      "terms.tax_added",
      { before: 19_00, after: 22_61, currency: "eur", from: at },
      /March 5, 2030.*€22\.61, instead of €19\./,
    ],
  ])("of %s with %j says what happened", (name, data, words) => {
    expect(say(name, data)).toMatch(words);
  });

  test("never warns of 1 of 1 members, though it does of 1 of 1 projects", () => {
    for (const name of ["limit.approaching", "limit.exceeded"])
      expect(say(name, reached("seats", 1))).toBeUndefined();
    expect(say("limit.exceeded", reached("projects", 1))).toContain("1 of 1");
  });
});
