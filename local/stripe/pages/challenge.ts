import { html } from "hono/html";
import type { Challenge } from "../billing/payments";
import { methodByNumber } from "../billing/test-methods";

export const challengeIn = (form: URLSearchParams): Challenge | undefined =>
  (["complete", "fail"] as const).find((answer) => answer === form.get("challenge"));

/** True if the form has a card that asks for 3-D Secure, and no answer to it yet. */
export function needsChallenge(form: URLSearchParams): boolean {
  const card = form.get("card");
  return Boolean(card && !form.has("update") && methodByNumber(card).challenged && !challengeIn(form));
}

/** The 3-D Secure form. It sends the page's `form` again. With none, it confirms a payment that is already waiting. */
export const challengeSection = (form = new URLSearchParams()) => html`<section>
  <h2>3-D Secure</h2>
  <p>Your bank asks you to confirm that it is you.</p>
  <form method="post">
    ${[...form].map(([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`)}
    <button name="challenge" value="complete">Complete</button>
    <button class="quiet" name="challenge" value="fail">Fail</button>
  </form>
</section>`;
