// Run by stripe-report.test.ts. These are contract tests as they run with a key, but with the stand-in in the place
// of Stripe. Most are meant to fail.
import { describe, expect, test, vi } from "vitest";
import { useStripe } from "../contract/harness";
import { question, yesOrNo } from "../contract/question";

vi.mock("../contract/sandbox", async () => ({
  sandboxKey: () => "a key",
  openSandbox: (await import("./stripe-harness")).startStandIn,
}));

describe("questions", () => import("../contract/questions.test"));

describe("sample", () => {
  const account = useStripe();
  const refusal = (request) => expect(request).rejects.toMatchObject({ statusCode: 404 });

  test("true", async () => expect((await account.subscribe()).status).toBe("active"));
  test("false", async () => expect((await account.subscribe()).status).toBe("paused"));
  test("refused", async () => account.update((await account.subscribe()).id, { colour: "red" }));
  test("no such card", () => account.customer("pm_card_unknown"));
  test("wrong key", () =>
    refusal(account.stripe.customers.retrieve("cus_1", {}, { apiKey: "sk_test_wrong" })));
  test("no answer", async () => {
    account.standIn().fetch = () => new Promise(() => {});
    await refusal(account.stripe.customers.retrieve("cus_1", {}, { timeout: 100 }));
  });
  question(account, "surprising", yesOrNo("upgradeBillsUsage"), async () => "sometimes");
});
