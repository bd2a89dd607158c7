import { Hono } from "hono";
import type { Mail } from "./mail";

/** As a mail client has it: inline styles and pictures, but no scripts or forms. */
const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data: https:; form-action 'none'; frame-ancestors 'none'";

/** Serves the HTML of each caught mail at `/<id>`. */
export const mailViewer = (messages: () => Mail[]) =>
  new Hono().get("/:id", (c) => {
    const html = messages().find(({ id }) => id === c.req.param("id"))?.html;
    if (!html) return c.text("There is no such mail, or it is plain text.", 404);
    return c.html(html, 200, { "content-security-policy": POLICY });
  });
