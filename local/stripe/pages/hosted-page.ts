import { type Context, Hono } from "hono";
import { html } from "hono/html";
import { ApiError } from "../api/errors";
import { authenticationFailed } from "../billing/payments";
import type { Account } from "../store/account";
import { challengeIn, challengeSection, needsChallenge } from "./challenge";
import { layout, type View } from "./layout";

type Page = {
  /** After a thrown error, `query` also has the fields of the form. */
  show(account: Account, id: string, query: URLSearchParams): View;
  /** Returns where to go next. As in a route, a thrown error undoes the changes and a returned one keeps them. */
  submit(account: Account, id: string, form: URLSearchParams): string | ApiError;
};

/** A page at `/:id` whose forms post back to it, showing their errors and any 3-D Secure challenge. */
export function hostedPage(page: Page) {
  return (account: Account) => {
    const render = async (c: Context, id: string, error?: ApiError, form?: URLSearchParams) => {
      const query = new URL(c.req.url).searchParams;
      for (const [name, value] of form ?? []) query.set(name, value);
      const view = account.rehearse(() => page.show(account, id, query));
      return respond(error?.status ?? 200, view, error?.message);
    };
    return new Hono()
      .get("/:id", (c) => render(c, c.req.param("id")))
      .post("/:id", async (c) => {
        const id = c.req.param("id");
        const form = new URLSearchParams(await c.req.text());
        try {
          const card = form.get("card");
          if (needsChallenge(form))
            return respond(200, { title: "Confirm with your bank", back: id, body: challengeSection(form) });
          if (card && challengeIn(form) === "fail") throw authenticationFailed();
          const next = account.transact(() => page.submit(account, id, form));
          return next instanceof ApiError ? render(c, id, next) : c.redirect(next, 303);
        } catch (error) {
          if (!(error instanceof ApiError)) throw error;
          return render(c, id, error, form);
        }
      })
      .onError((error) => {
        if (!(error instanceof ApiError)) throw error;
        return respond(404, { title: "Page not found", body: html`<p>${error.message}</p>` });
      });
  };
}

async function respond(status: number, view: View, error?: string): Promise<Response> {
  const headers = { "content-type": "text/html; charset=utf-8", "cache-control": "no-store" };
  return new Response(String(await layout(view, error)), { status, headers });
}
