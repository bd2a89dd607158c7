import { createClient } from "@supabase/supabase-js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { CODE_GUESSES } from "@/lib/auth/sign-in-by-mail";
import { checkRateLimit, networkOf } from "@/lib/auth/throttle";
import { FORM_LIMITS } from "@/lib/auth/throttle-forms";
import { emailAddress } from "@/lib/http/email-address";
import { LOOPBACK, listenNear } from "@/local/ports";
import { closeServer, httpServer } from "@/local/service-server";
import { NODE_CLIENT } from "@/local/supabase/client";
import { addMember, invitationLink, userId } from "../support/people";
import { useStack } from "../support/stack";
import { signedIn, visitor } from "../support/visitor";
import { startFakeGitHub } from "./fake-github";

const github = await startFakeGitHub();
afterAll(github.stop);
const stack = useStack({ quick: true, build: true });
const password = "a long enough password";

async function mailedLink(to: string) {
  await expect.poll(() => stack.mail(to)).not.toEqual([]);
  const url = new URL((await stack.mail(to)).at(-1).text.match(/http\S+\/auth\/confirm[^\s\]]+/)[0]);
  return { address: url.pathname + url.search, fields: Object.fromEntries(url.searchParams) };
}

const newAddress = () => `${crypto.randomUUID()}@example.com`;
const canSignIn = async (login) => (await visitor(stack).submit("signIn", login)).code === "ok";
const supabaseAuth = () =>
  createClient(stack.env.SUPABASE_URL, stack.env.SUPABASE_PUBLISHABLE_KEY, NODE_CLIENT).auth;

/** Invites an address to a new org, and gives the path in its mail. */
async function invited(email: string) {
  const owner = await stack.org("free");
  const browser = await signedIn(stack, owner);
  await browser.submit("inviteTeammate", { orgId: owner.orgId, email, role: "member" });
  return invitationLink(stack, email);
}

async function scan(address: string) {
  const scanner = visitor(stack);
  for (const _ of [1, 2]) expect((await scanner.get(address)).status).toBe(200);
  expect(scanner.jar.size).toBe(0);
}

describe("mail scanners", () => {
  test("opening a confirmation link does not use it up; pressing its button does", async () => {
    const email = "new@example.com";
    const browser = visitor(stack);
    await browser.submit("signUp", { email, password });
    const { address, fields } = await mailedLink(email);

    await scan(address);
    expect((await browser.submit("signIn", { email, password })).problem.detail).toMatch(
      /^Confirm your email/,
    );
    expect((await browser.submit("confirmLink", fields)).location).toBe("/dashboard");
    expect((await browser.visit("/dashboard")).body).toContain("Create an organization");
    expect((await visitor(stack).submit("confirmLink", fields)).problem.detail).toMatch(/already been used/);
  });

  test("opening a reset link does not use it up; pressing its button does", async () => {
    const owner = await stack.org("free");
    const otherDevice = await signedIn(stack, owner);
    const browser = visitor(stack);
    await browser.submit("requestPasswordReset", { email: owner.email });
    const { address, fields } = await mailedLink(owner.email);

    await scan(address);
    expect((await browser.submit("confirmLink", fields)).location).toBe("/reset-password");
    expect((await browser.submit("setPassword", { password })).location).toBe("/dashboard");
    expect((await visitor(stack).submit("confirmLink", fields)).code).toBe("unauthenticated");
    expect((await visitor(stack).submit("signIn", owner)).code).toBe("unauthenticated");
    expect((await visitor(stack).submit("signIn", { ...owner, password })).code).toBe("ok");
    expect((await otherDevice.get("/dashboard")).location).toMatch(/^\/sign-in/);
  });
});

describe("signing in by mail", () => {
  const next = "/billing?plan=pro&interval=month&code=X";
  const mailedCode = async (to) => (await stack.mail(to)).at(-1).text.match(/^\d{8}$/m)[0];
  const people = { "a newcomer": newAddress, "a customer": async () => (await stack.user()).email };

  async function ask(email: string) {
    const browser = visitor(stack);
    return { browser, ...(await browser.submit("requestSignInLink", { email, next })) };
  }

  test.each(Object.keys(people))("%s opens the link on another device, after a scanner did", async (who) => {
    const [email, phone] = [await people[who](), visitor(stack)];
    const { browser, location } = await ask(email);
    expect(location).toBe(`/auth/confirm/code?${new URLSearchParams({ next })}`);
    const { address, fields } = await mailedLink(email);
    await scan(address);
    expect((await stack.api(address, { method: "HEAD" })).status).toBe(200);

    const { body } = await phone.visit(address);
    expect([body.includes("Finish signing in"), body.includes('type="password"')]).toEqual([true, false]);
    expect((await phone.submit("confirmLink", fields)).location).toBe(next);
    expect([await isSignedIn(phone), await isSignedIn(browser)]).toEqual([true, false]);
    expect((await browser.submit("confirmLink", fields)).problem.detail).toMatch(/used.*ask for a new link/);
    const spent = await browser.submit("confirmCode", { email, code: await mailedCode(email) });
    expect(spent.problem).toMatchObject({
      field: "code",
      detail: expect.stringMatching(/ask for a new one/),
    });
  });

  test.each(Object.keys(people))("%s types the code, with Redis down", async (who) => {
    const email = await people[who]();
    await stack.fault("redis", "down");
    const { browser, location } = await ask(email);
    expect((await browser.visit(location)).body).toContain(`we sent to ${email}`);
    const code = (await mailedCode(email)).replace(/\d{4}/, " $& ");
    expect((await browser.submit("confirmCode", { email, code, next })).location).toBe(next);
    const id = await userId(stack, { email });
    expect(await stack.sql("select 1 from sign_ups where user_id = $1", [id])).toHaveLength(1);
  });

  test("a code is for one address, and it and its link last an hour", async () => {
    const [email, other] = [newAddress(), newAddress()];
    const [{ browser }] = [await ask(email), await ask(other)];
    const code = await mailedCode(email);
    expect((await browser.submit("confirmCode", { email: other, code })).code).toBe("unauthenticated");
    expect((await browser.submit("confirmCode", { email, code: "123" })).problem.detail).toMatch(
      /all the digits/,
    );
    await stack.advance(3_601);
    expect((await browser.submit("confirmCode", { email, code })).problem.detail).toMatch(/has expired/);
    expect((await browser.submit("confirmLink", (await mailedLink(email)).fields)).code).toBe(
      "unauthenticated",
    );
  });

  test("guesses at one address are limited over all devices, and its link still works", async () => {
    // Early in an hour, so that all the guesses fall in one window.
    await stack.advance(3_660 - (Math.floor(Date.now() / 1000) % 3_600));
    const { email } = await stack.user();
    const { browser } = await ask(email);
    const guess = () => visitor(stack).submit("confirmCode", { email, code: "000000" });
    const guesses = await Promise.all(Array.from({ length: CODE_GUESSES.limit + 2 }, guess));
    expect(guesses.filter(({ code }) => code === "unauthenticated")).toHaveLength(CODE_GUESSES.limit);
    const refused = await browser.submit("confirmCode", { email, code: await mailedCode(email) });
    expect(refused.problem.detail).toMatch(/^Too many wrong codes.*The link in the mail still works/);
    expect((await browser.submit("confirmLink", (await mailedLink(email)).fields)).location).toBe(next);
  });

  test.each(["link", "code"])("the %s kills a password that a stranger signed up with", async (way) => {
    const email = newAddress();
    await visitor(stack).submit("signUp", { email, password });
    await stack.advance(61);
    const { browser } = await ask(email);
    if (way === "link") await browser.submit("confirmLink", (await mailedLink(email)).fields);
    else await browser.submit("confirmCode", { email, code: await mailedCode(email) });
    expect([await isSignedIn(browser), await canSignIn({ email, password })]).toEqual([true, false]);
  });

  test("a customer keeps their password, even in a browser that tried to sign up with another", async () => {
    const [user, browser] = [await stack.user(), visitor(stack)];
    await ask(user.email);
    await browser.submit("signUp", { email: user.email, password });
    await browser.submit("confirmCode", { email: user.email, code: await mailedCode(user.email) });
    expect([await isSignedIn(browser), await canSignIn(user)]).toEqual([true, true]);
  });

  test("the code also confirms a sign-up with a password", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await browser.submit("signUp", { email, password, next });
    expect((await browser.submit("confirmCode", { email, code: await mailedCode(email) })).location).toBe(
      next,
    );
    expect(await canSignIn({ email, password })).toBe(true);
  });

  test("typed in another browser, that code asks for the password again", async () => {
    const email = newAddress();
    await visitor(stack).submit("signUp", { email, password });
    const { location } = await visitor(stack).submit("confirmCode", { email, code: await mailedCode(email) });
    expect(location).toBe("/reset-password");
  });

  test("a stranger who asks for a mail cannot choose where its code leads", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await browser.submit("requestSignInLink", { email });
    await visitor(stack).submit("requestSignInLink", { email, next: "/invitations/theirs" });
    const { location } = await browser.submit("confirmCode", { email, code: await mailedCode(email) });
    expect(location).toBe("/dashboard");
  });

  test("someone with no password changes their address, sets one, or deletes their account", async () => {
    async function newcomer(email: string) {
      const { browser } = await ask(email);
      await browser.submit("confirmCode", { email, code: await mailedCode(email) });
      return browser;
    }
    const [first, email, leaver] = [newAddress(), newAddress(), newAddress()];
    const browser = await newcomer(first);
    await browser.submit("changeEmail", { email });
    await browser.submit("confirmLink", (await mailedLink(first)).fields);
    expect((await browser.submit("changePassword", { password })).code).toBe("ok");
    expect(await canSignIn({ email, password })).toBe(true);

    const removed = await (await newcomer(leaver)).submit("removeAccount", { confirmation: leaver });
    expect(removed.location).toBe("/sign-in?deleted=1");
  });

  test("every page that can make an account offers it, and links to the terms", async () => {
    for (const page of ["/sign-in", "/sign-up", "/sign-in/link"]) {
      const { body } = await visitor(stack).visit(page);
      expect(body).toContain("Continue with an email link");
      expect(body).toMatch(/By continuing you agree.*href="\/terms".*href="\/privacy"/);
    }
  });
});

describe("a stranger signs up with someone else's address", () => {
  const theirs = "the stranger's password";
  const ways = {
    "the form": (email) => visitor(stack).submit("signUp", { email, password: theirs, next: "/settings" }),
    Supabase: (email) =>
      supabaseAuth().signUp({ email, password: theirs, options: { data: { next: "/settings" } } }),
  };
  const working = async (email) => [
    await canSignIn({ email, password }),
    await canSignIn({ email, password: theirs }),
  ];

  test.each(Object.keys(ways))(
    "through %s: its owner gets their own password, and their invitation",
    async (way) => {
      const [email, browser] = [newAddress(), visitor(stack)];
      const next = await invited(email);
      await ways[way](email);
      await stack.advance(61);
      await browser.submit("signUp", { email, password, next });
      expect([...browser.jar.values()].join()).not.toMatch(/long.enough/);

      const { address, fields } = await mailedLink(email);
      expect((await browser.visit(address)).body).not.toContain('type="password"');
      expect((await browser.submit("confirmLink", fields)).location).toBe(next);
      expect(await working(email)).toEqual([true, false]);
      expect(browser.jar.has("tollgate-sign-up")).toBe(false);
    },
  );

  test("after its owner did: the newer link does not bring in the stranger's password", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await browser.submit("signUp", { email, password, next: "/usage" });
    await stack.advance(61);
    await ways["the form"](email);
    expect((await browser.submit("confirmLink", (await mailedLink(email)).fields)).location).toBe("/usage");
    expect(await working(email)).toEqual([true, false]);
  });

  test("an owner who confirms on another device is asked for the password there", async () => {
    const [email, phone] = [newAddress(), visitor(stack)];
    const next = await invited(email);
    await ways.Supabase(email);
    await visitor(stack).submit("signUp", { email, password, next });

    const { address, fields } = await mailedLink(email);
    expect((await phone.visit(address)).body).toContain('type="password"');
    expect((await phone.submit("confirmLink", { ...fields, password: "short" })).problem.field).toBe(
      "password",
    );
    expect((await phone.submit("confirmLink", { ...fields, password })).location).toBe(next);
    expect(await working(email)).toEqual([true, false]);
  });

  test("a browser whose sign-up expires while the page is open is asked for a password", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await browser.submit("signUp", { email, password });
    browser.jar.delete("tollgate-sign-up");
    const { location } = await browser.submit("confirmLink", (await mailedLink(email)).fields);
    expect(location).toBe("/reset-password");
    await browser.submit("setPassword", { password });
    expect(await canSignIn({ email, password })).toBe(true);
  });

  test("what a browser typed for one address is never set on another", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await ways.Supabase(email);
    await browser.submit("signUp", { email: newAddress(), password });
    const { location } = await browser.submit("confirmLink", (await mailedLink(email)).fields);
    expect(location).toMatch(/^\/reset-password/);
    expect(await working(email)).toEqual([false, false]);
  });

  test("a reset link confirms the address too, and the stranger's password is gone before a new one is chosen", async () => {
    const [email, browser] = [newAddress(), visitor(stack)];
    await ways.Supabase(email);
    await browser.submit("requestPasswordReset", { email });
    await browser.submit("confirmLink", (await mailedLink(email)).fields);
    expect(await working(email)).toEqual([false, false]);
  });
});

test("an invited person who has forgotten their password resets it on their phone, and lands on the invitation", async () => {
  const { email } = await stack.user();
  const [next, laptop, phone] = [await invited(email), visitor(stack), visitor(stack)];
  const signIn = await laptop.visit(`/sign-in?${new URLSearchParams({ next })}`);
  const forgot = await laptop.visit(signIn.body.match(/href="(\/forgot-password[^"]*)"/)[1]);
  expect(forgot.body).toContain(`name="next" value="${next}"`);
  await laptop.submit("requestPasswordReset", { email, next });

  const { location } = await phone.submit("confirmLink", (await mailedLink(email)).fields);
  expect((await phone.visit(location)).body).toContain(`name="next" value="${next}"`);
  expect((await phone.submit("setPassword", { password, next })).location).toBe(next);
});

describe("an address", () => {
  test.each(["r&d@example.com", "o'brien+a=b/c@example.com"])(
    "such as %s is invited, signs up and joins",
    async (email) => {
      const [next, browser] = [await invited(email), visitor(stack)];
      await browser.submit("signUp", { email, password, next });
      await browser.submit("confirmLink", (await mailedLink(email)).fields);
      expect((await browser.submit("joinOrg", { token: next.split("/").at(-1) })).code).toBe("ok");
      expect(await canSignIn({ email, password })).toBe(true);
    },
  );

  test.each([
    [" Ann@Example.COM ", "ann@example.com"],
    ["ann@bücher.example", "ann@xn--bcher-kva.example"],
    ["ann@intranet", "ann@intranet"],
    ["ann", undefined],
    ["ann@example.com, bob@example.com", undefined],
    ["ann@example.com\nbcc", undefined],
    [`${"a".repeat(250)}@b.co`, undefined],
  ])("typed as %j is read as %j", (typed, read) => {
    expect(emailAddress.safeParse(typed).data).toBe(read);
  });
});

/** Goes to GitHub and through Supabase, and gives the address of ours that the browser is sent back to. */
async function visitGitHub(browser, answer, next?: string) {
  github.answer(answer);
  let { location } = await browser.submit("continueWith", { provider: "github", next });
  for (const stop of [stack.env.SUPABASE_URL, github.url, stack.env.SUPABASE_URL]) {
    expect(new URL(location).origin).toBe(stop);
    location = (await fetch(location, { redirect: "manual" })).headers.get("location");
  }
  expect(location).toContain(`${stack.state.appUrl}/auth/callback?`);
  const { pathname, search } = new URL(location);
  return pathname + search;
}

async function withGitHub(answer, next?: string, headers = {}) {
  const browser = visitor(stack);
  return { browser, page: await browser.visit(await visitGitHub(browser, answer, next), headers) };
}

const isSignedIn = async (browser) => (await browser.get("/account")).status === 200;

describe("signing in with GitHub", () => {
  test("only what Supabase has turned on is offered", async () => {
    for (const page of ["/sign-in", "/sign-up"]) {
      const { body } = await visitor(stack).visit(page);
      expect(body).toContain("Continue with GitHub");
      expect(body).not.toContain("Google");
    }
    expect((await visitor(stack).submit("continueWith", { provider: "google" })).code).toBe("not_found");
  });

  test("a newcomer keeps their chosen plan, is noted as a sign-up, and meets the cap on free orgs", async () => {
    const [email, next] = ["octo@example.com", "/billing?plan=pro&interval=year"];
    const { browser, page } = await withGitHub({ email }, next);
    expect(page.address).toBe(`/orgs/new?${new URLSearchParams({ next })}`);
    const id = await userId(stack, { email });
    expect(await stack.sql("select 1 from sign_ups where user_id = $1", [id])).toHaveLength(1);
    const codes = [];
    for (const name of "ABCD") codes.push((await browser.submit("addOrg", { name })).code);
    expect(codes).toEqual(["ok", "ok", "ok", "conflict"]);
  });

  test("it joins the account that has the same address, and never leads off the site", async () => {
    const { email } = await stack.org("free");
    const { browser, page } = await withGitHub({ email }, "//other.invalid");
    expect(page.address).toBe("/dashboard");
    expect((await browser.visit("/account")).body).toMatch(/>Email and password<.*>GitHub</);

    const back = await visitGitHub(browser, { email });
    browser.jar.set("tollgate-next", "//other.invalid");
    const { location, headers } = await browser.get(back);
    expect([location, headers.get("cache-control")]).toEqual(["/dashboard", "private, no-store"]);
  });

  test.each([
    [{ error: "access_denied" }, "Access was not granted"],
    [{ error: "application_suspended" }, "could not sign you in"],
    [{ email: "unproven@example.com", verified: false }, "is not verified"],
  ])("%j is explained in our words, and `next` is kept", async (answer, words) => {
    const { browser, page } = await withGitHub(answer, "/usage");
    expect(page.body).toContain(words);
    expect(page.body).not.toContain("Its own words");
    expect(page.body).toContain('name="next" value="/usage"');
    expect(await isSignedIn(browser)).toBe(false);
  });

  test("a code works once, and only in the browser that set out", async () => {
    const [browser, other] = [visitor(stack), visitor(stack)];
    await other.submit("continueWith", { provider: "github" });
    const back = await visitGitHub(browser, { email: "once@example.com" });
    const cookies = [...browser.jar];
    for (const stranger of [other, visitor(stack)])
      expect((await stranger.visit(back)).body).toContain("begun in another browser");
    expect((await browser.get(back)).location).toBe("/dashboard");
    for (const [name, value] of cookies) other.jar.set(name, value);
    expect((await other.visit(back)).body).toContain("already used");
  });

  test("a sign-in that Supabase no longer remembers is explained too", async () => {
    const url = `${stack.env.SUPABASE_URL}/auth/v1/callback?code=1&state=${crypto.randomUUID()}`;
    const { search } = new URL((await fetch(url, { redirect: "manual" })).headers.get("location"));
    expect((await visitor(stack).visit(`/${search}`)).body).toContain("took too long");
  });

  test("past the limit on sign-ups a newcomer waits, however often they try, and others get in", async () => {
    const [known, crowded] = [{ email: "known@example.com" }, { "x-forwarded-for": "192.0.2.9" }];
    await withGitHub(known);
    const limit = FORM_LIMITS["sign-up"].network;
    // Twice over, so that the limit still holds if the hour turns meanwhile.
    for (let count = 0; count < 2 * limit; count++)
      await checkRateLimit(
        networkOf("192.0.2.9"),
        { capability: "sign-up", limit: 2 * limit, window: "hour" },
        "",
      );

    for (const _ of [1, 2]) {
      const { browser, page } = await withGitHub({ email: "late@example.com" }, undefined, crowded);
      expect(page.body).toContain("too many attempts");
      expect(await isSignedIn(browser)).toBe(false);
    }
    expect(await isSignedIn((await withGitHub(known, undefined, crowded)).browser)).toBe(true);
  });
});

describe("account settings", () => {
  test("changing the password takes the current one, and signs other devices out", async () => {
    const user = await stack.user();
    const [browser, otherDevice] = [await signedIn(stack, user), await signedIn(stack, user)];
    expect((await browser.submit("changePassword", { password })).code).toBe("forbidden");
    expect((await browser.submit("changePassword", { current: "a guess", password })).problem.field).toBe(
      "current",
    );
    expect((await browser.submit("setPassword", { password })).code).toBe("forbidden");
    expect(await canSignIn(user)).toBe(true);

    expect((await browser.submit("changePassword", { current: user.password, password })).code).toBe("ok");
    expect([await canSignIn(user), await canSignIn({ ...user, password })]).toEqual([false, true]);
    expect([await isSignedIn(browser), await isSignedIn(otherDevice)]).toEqual([true, false]);
  });

  test("a reset link is no way around that for another account, or an hour later", async () => {
    const [user, other] = [await stack.user(), await signedIn(stack, await stack.user())];
    const browser = visitor(stack);
    await browser.submit("requestPasswordReset", user);
    await browser.submit("confirmLink", (await mailedLink(user.email)).fields);
    expect((await browser.get("/reset-password")).status).toBe(200);
    other.jar.set("tollgate-reset", browser.jar.get("tollgate-reset"));
    expect((await other.submit("setPassword", { password })).code).toBe("forbidden");
    await stack.advance(3_601);
    expect((await browser.submit("setPassword", { password })).code).toBe("forbidden");
  });

  test("someone who came through GitHub sets a password, and from then on is asked for it", async () => {
    const email = "keyless@example.com";
    const { browser, page } = await withGitHub({ email }, "/account");
    expect(page.body).toContain("Set password");
    expect((await browser.submit("changePassword", { password })).code).toBe("ok");
    expect(await canSignIn({ email, password })).toBe(true);
    expect((await browser.submit("changePassword", { password: "another one" })).code).toBe("forbidden");
  });

  test("the address changes only once it is confirmed, and a taken one is not revealed", async () => {
    const [user, taken, email] = [await stack.user(), await stack.user(), "moved@example.com"];
    const browser = await signedIn(stack, user);
    expect((await browser.submit("changeEmail", taken)).code).toBe("ok");
    expect((await browser.submit("changeEmail", { email })).code).toBe("ok");
    const { address, fields } = await mailedLink(user.email);
    await scan(address);
    expect(await canSignIn({ ...user, email })).toBe(false);

    expect((await browser.submit("confirmLink", fields)).location).toBe("/account");
    expect([await canSignIn(user), await canSignIn({ ...user, email })]).toEqual([false, true]);
    expect(await stack.mail(taken.email)).toEqual([]);
  });

  test("signing out everywhere ends every session", async () => {
    const user = await stack.user();
    const [browser, otherDevice] = [await signedIn(stack, user), await signedIn(stack, user)];
    await browser.submit("signOutEverywhere");
    expect([await isSignedIn(browser), await isSignedIn(otherDevice)]).toEqual([false, false]);
  });

  test("an only owner cannot delete their account; once there is another, it goes and is audited", async () => {
    const [owner, elsewhere] = [await stack.org("free"), await stack.org("free")];
    await addMember(stack, elsewhere.orgId, "member", owner);
    await stack.sql("update orgs set name = 'Acme' where id = $1", [owner.orgId]);
    const [id, browser] = [await userId(stack, owner), await signedIn(stack, owner)];
    const remove = (confirmation) => browser.submit("removeAccount", { confirmation });
    expect((await remove(elsewhere.email)).problem.field).toBe("confirmation");
    expect((await remove(owner.email)).problem.detail).toMatch(/^You are the only owner of Acme\./);
    expect(await stack.sql("select 1 from members where user_id = $1", [id])).toHaveLength(2);

    await addMember(stack, owner.orgId, "owner");
    expect((await remove(owner.email)).location).toBe("/sign-in?deleted=1");
    expect([browser.jar.size, await canSignIn(owner)]).toEqual([0, false]);
    const audited = await stack.sql(
      "select subject from audit_log where action = 'delete' and actor = $1 and cause like 'request:%' order by id",
      [`user:${id}`],
    );
    expect(audited.map(({ subject }) => subject)).toEqual(["members", "members", "accounts"]);
  });

  test("of two owners who delete their accounts at once, one stays", async () => {
    const owner = await stack.org("free");
    const logins = [owner, await addMember(stack, owner.orgId, "owner")];
    const browsers = await Promise.all(logins.map((login) => signedIn(stack, login)));
    const replies = await Promise.all(
      browsers.map((browser, index) =>
        browser.submit("removeAccount", { confirmation: logins[index].email }),
      ),
    );
    expect(replies.map(({ code }) => code).sort()).toEqual(["conflict", "ok"]);
  });
});

test("what the local Supabase never answers: unreadable settings, and the first of two confirmations", async () => {
  const supabase = httpServer(({ url }) =>
    url.includes("/verify")
      ? Response.json({ msg: "Accepted", code: "200" })
      : new Response("", { status: 500 }),
  );
  const app = await stack.secondApp({ SUPABASE_URL: `http://${LOOPBACK}:${await listenNear(supabase)}` });
  const browser = visitor({ ...stack, api: app.api, state: { ...stack.state, appUrl: app.url } });
  const { status, body } = await browser.visit("/sign-in");
  expect([status, body.includes("Continue with GitHub")]).toEqual([200, false]);
  const first = await browser.submit("confirmLink", { token_hash: "hash", type: "email_change" });
  expect([first.code, first.location]).toEqual(["ok", undefined]);
  await app.stop();
  closeServer(supabase);
});

describe("redirects", () => {
  test.each([
    ["//other.invalid", "/dashboard"],
    ["/\\other.invalid", "/dashboard"],
    ["@other.invalid", "/dashboard"],
    ["/\t/other.invalid", "/dashboard"],
    ["/.//other.invalid", "/dashboard"],
    ["https://other.invalid", "/dashboard"],
    ["/billing?tab=usage", "/billing?tab=usage"],
  ])("next=%j leads to %s", async (next, expected) => {
    const owner = await stack.org("free");
    const browser = visitor(stack);
    const query = new URLSearchParams({ next });
    const replies = [
      await browser.submit("signIn", { ...owner, next }),
      await browser.get(`/sign-in?${query}`),
      await browser.get(`/sign-up?${query}`),
      await browser.get(`/orgs/${owner.orgId}?${query}`),
      await browser.submit("addOrg", { name: "Another", next }),
    ];
    expect(replies.map(({ location }) => location)).toEqual(replies.map(() => expected));
  });

  test("a plan chosen before signing up is remembered, even on another device", async () => {
    const email = "chooser@example.com";
    const chosen = "/billing?plan=pro&interval=year";
    await visitor(stack).submit("signUp", { email, password, next: chosen });

    const phone = visitor(stack);
    const confirmed = await phone.submit("confirmLink", { ...(await mailedLink(email)).fields, password });
    const newOrg = await phone.visit(confirmed.location);
    expect(newOrg.address).toBe(`/orgs/new?${new URLSearchParams({ next: chosen })}`);
    expect(newOrg.body).toContain(`name="next" value="${chosen.replace("&", "&amp;")}"`);
  });
});

test("the forms do not reveal who has an account", async () => {
  const { email } = await stack.user();
  for (const action of [
    "requestPasswordReset",
    "resendConfirmation",
    "signIn",
    "signUp",
    "requestSignInLink",
  ]) {
    const known = await visitor(stack).submit(action, { email, password });
    const unknown = await visitor(stack).submit(action, { email: "nobody@example.com", password });
    expect([known.code, known.problem], action).toEqual([unknown.code, unknown.problem]);
  }
});

test("nor does asking again within a minute, which Supabase refuses only for a real account", async () => {
  const [user, taken, unconfirmed] = [await stack.user(), await stack.user(), "waiting@example.com"];
  await supabaseAuth().signUp({ email: unconfirmed, password });
  // Ahead of the clock, so that the minute cannot run out during the test.
  await stack.sql(
    `update auth.users set (confirmation_sent_at, recovery_sent_at, email_change_sent_at) =
       (select at, at, at from (select private.now() + interval '1 hour' as at) soon) where email in ($1, $2)`,
    [user.email, unconfirmed],
  );
  expect((await supabaseAuth().resetPasswordForEmail(user.email)).error.status).toBe(429);

  const browser = await signedIn(stack, user);
  const asked = [
    ["requestPasswordReset", user.email, "nobody-else@example.com"],
    ["resendConfirmation", unconfirmed, "nobody-else@example.com"],
    ["signUp", unconfirmed, taken.email],
    ["requestSignInLink", user.email, unconfirmed, "a-newcomer@example.com"],
    ["changeEmail", "free@example.com", taken.email],
  ];
  for (const [action, ...emails] of asked) {
    for (const email of emails)
      expect((await browser.submit(action, { email, password })).code, `${action} ${email}`).toBe("ok");
  }
  expect(await stack.mail(user.email)).toEqual([]);
});

describe("renewing an expired session", () => {
  const renewals = [];
  let trouble: number | "hang" | undefined;
  let app;

  // Passes each request on to the local Supabase, unless it is for Auth and there is trouble.
  const gateway = httpServer(async (request) => {
    const { url, method, headers } = request;
    const { pathname, search } = new URL(url);
    if (search === "?grant_type=refresh_token") {
      renewals.push({ key: headers.get("apikey"), from: headers.get("sb-forwarded-for") });
      if (trouble === "hang") return new Promise(() => {});
    }
    if (typeof trouble === "number" && pathname.startsWith("/auth/"))
      return Response.json({ message: "Not now" }, { status: trouble });
    const body = method === "POST" ? await request.text() : undefined;
    return fetch(stack.env.SUPABASE_URL + pathname + search, { method, headers, body });
  });
  beforeAll(async () => {
    app = await stack.secondApp({ SUPABASE_URL: `http://${LOOPBACK}:${await listenNear(gateway)}` });
  });
  afterAll(async () => {
    await app.stop();
    closeServer(gateway);
  });

  async function signedInThere() {
    trouble = undefined;
    const owner = await stack.org("free");
    const browser = await signedIn(
      { ...stack, api: app.api, state: { ...stack.state, appUrl: app.url } },
      owner,
    );
    renewals.length = 0;
    return { browser, poll: `/api/v1/entitlements?org=${owner.orgId}` };
  }

  test("a page and an open tab both renew it from the visitor's address", async () => {
    const { browser, poll } = await signedInThere();
    for (const address of ["/dashboard", poll]) {
      await stack.advance(3_700);
      const cookie = [...browser.jar].map((pair) => pair.join("=")).join("; ");
      const reply = await app.api(address, { headers: { cookie, "x-forwarded-for": "192.0.2.7" } });
      expect(reply.status).toBe(200);
    }
    expect(renewals).toEqual(Array(2).fill({ key: stack.env.SUPABASE_SECRET_KEY, from: "192.0.2.7" }));
  });

  test.each([429, 402, 540, 503, "hang"])(
    "an outage (%s) is tried once, keeps the cookie and leaves /pricing up",
    async (kind) => {
      const { browser, poll } = await signedInThere();
      const cookies = [...browser.jar];
      await stack.advance(3_700);
      trouble = kind;
      expect([(await browser.get("/pricing")).status, renewals.length]).toEqual([200, 1]);
      expect([(await browser.get(poll)).status, renewals.length]).toEqual([503, 2]);
      expect([...browser.jar]).toEqual(cookies);

      trouble = undefined;
      expect((await browser.get("/dashboard")).status).toBe(200);
    },
  );

  test("a 402 does not send someone whose token is still good to sign in", async () => {
    const { browser, poll } = await signedInThere();
    trouble = 402;
    expect((await browser.get(poll)).status).toBe(503);
  });

  test("a session that was revoked still loses its cookie", async () => {
    const { browser } = await signedInThere();
    await stack.sql("delete from auth.refresh_tokens");
    await stack.advance(3_700);
    expect((await browser.get("/dashboard")).location).toMatch(/^\/sign-in/);
    expect([...browser.jar.keys()].join()).not.toContain("auth-token");
  });

  test("the local Auth limits renewals by address, and believes one only with the secret key", async () => {
    const renew = (apikey) =>
      fetch(`${stack.env.SUPABASE_URL}/auth/v1/token?grant_type=refresh_token`, {
        method: "POST",
        headers: { apikey, "sb-forwarded-for": "192.0.2.8", "content-type": "application/json" },
        body: JSON.stringify({ refresh_token: "unknown" }),
      }).then(({ status }) => status);
    const flood = await Promise.all(
      Array.from({ length: 60 }, () => renew(stack.env.SUPABASE_PUBLISHABLE_KEY)),
    );
    expect(flood).toContain(429);
    expect(await renew(stack.env.SUPABASE_SECRET_KEY)).toBe(400);
  });
});

test("an outage does not read as a wrong password", async () => {
  const user = await stack.user();
  await stack.fault("postgres", "down");
  expect((await visitor(stack).submit("signIn", user)).code).toBe("unavailable");
});

test("every reply that sets a session cookie is private and not stored", async () => {
  const browser = visitor(stack);
  const owner = await stack.org("free");
  const replies = [await browser.submit("signIn", owner)];
  const renewing = ["/pricing", "/dashboard", "/no-such-page", `/orgs/${owner.orgId}`];
  for (const address of [...renewing, `/api/v1/entitlements?org=${owner.orgId}`]) {
    await stack.advance(3_700);
    replies.push(await browser.get(address));
  }
  expect(replies.slice(1).map(({ status }) => status)).toEqual([200, 200, 404, 307, 200]);
  replies.push(await browser.submit("signOut"));

  for (const { headers } of replies) {
    expect(headers.getSetCookie().join()).toMatch(/auth-token.*HttpOnly/i);
    expect(headers.get("cache-control")).toContain("private");
    expect(headers.get("cache-control")).toContain("no-store");
  }
});
