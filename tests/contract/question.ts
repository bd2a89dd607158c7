import { expect, type TestContext, test } from "vitest";
import type { Settings } from "@/local/stripe/settings";
import { key, type useStripe } from "./harness";

/**
 * A matter that Stripe's documentation leaves open. `answers` has the stand-in's settings for each answer that the
 * app is written for. Against Stripe, `ask` runs once and its answer is reported. Against the stand-in it runs with
 * each of those settings, which shows that it tells them apart.
 */
export function question(
  account: ReturnType<typeof useStripe>,
  title: string,
  answers: Record<string, Partial<Settings>>,
  ask: (context: TestContext) => Promise<string>,
) {
  const possible = Object.keys(answers);
  for (const expected of key ? [undefined] : possible) {
    test(expected ? `${title} (set to ${expected})` : title, async (context) => {
      if (expected) await account.behave(answers[expected]);
      const answer = await ask(context);
      expect(expected ? [expected] : possible).toContain(answer);
      context.task.meta.answer = `${answer}, as the stand-in with ${new URLSearchParams(answers[answer])}`;
    });
  }
}

export const yesOrNo = (setting: keyof Settings) => ({ yes: { [setting]: true }, no: { [setting]: false } });
