import { html, raw } from "hono/html";

export type Html = ReturnType<typeof html>;

const STYLE = `
  :root { color-scheme: light dark; --accent: #5850ec; --line: #8884; --muted: light-dark(#5b6170, #a4a9b6) }
  * { box-sizing: border-box }
  body { margin: 0; font: 15px/1.5 system-ui, sans-serif; background: light-dark(#f5f6f8, #101116) }
  header { padding: .5rem 1rem; text-align: center; font-size: 13px; background: #ffe9b8; color: #5c3c00 }
  main { max-width: 32rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
  section { margin: 1rem 0; padding: 1.25rem; border: 1px solid var(--line); border-radius: 12px;
    background: light-dark(#fff, #1a1c23) }
  section > :first-child { margin-top: 0 } section > :last-child { margin-bottom: 0 }
  h1 { font-size: 1.5rem; margin: .5rem 0 } h2 { font-size: 1rem }
  a { color: light-dark(var(--accent), #a9a4ff) }
  table { width: 100%; border-collapse: collapse } td { padding: .5rem 0; vertical-align: top }
  td + td { padding-left: 1rem; text-align: right; white-space: nowrap }
  tr + tr { border-top: 1px solid var(--line) }
  label { display: block; margin-top: .75rem; font-weight: 600 } small { display: block; color: var(--muted) }
  input, select, button { width: 100%; padding: .65rem .75rem; border-radius: 8px; font: inherit }
  input, select { margin: .25rem 0 .5rem; border: 1px solid #888; background: none }
  [type=checkbox] { width: auto; margin-right: .5rem }
  button { margin-top: 1rem; border: 0; font-weight: 600; color: #fff; background: var(--accent); cursor: pointer }
  button.quiet { border: 1px solid #888; color: inherit; background: none }
  [role=alert], [role=status] { padding: .75rem 1rem; border-radius: 8px; background: #e5484d26 }
  [role=status] { background: #30a46c26 }
`;

export type View = { title: string; back?: string | null; body: Html };

/** `html` escapes every value that is put into it. */
export const layout = ({ title, back, body }: View, error?: string) => html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="icon" href="data:,">
    <title>${title}</title>
    <style>${raw(STYLE)}</style>
  </head>
  <body>
    <header>A local stand-in for Stripe. No money moves: never type a real card.</header>
    <main>
      ${back && html`<a href="${back}">← Back</a>`}
      <h1>${title}</h1>
      ${error && html`<p role="alert">${error}</p>`}
      ${body}
    </main>
  </body>
</html>`;

export const row = (left: Html | string | null, right: Html | string) =>
  html`<tr><td>${left}</td><td>${right}</td></tr>`;

export const field = (name: string, label: string, value?: string | null) =>
  html`<label for="${name}">${label}</label><input id="${name}" name="${name}" value="${value}" autocomplete="off">`;

export const cardField = html`
  <label for="card">Card number</label>
  <input id="card" name="card" inputmode="numeric" autocomplete="off" placeholder="4242 4242 4242 4242" required>
  <small>4242 4242 4242 4242 pays.</small>
  <small>4000 0000 0000 0002 is declined.</small>
  <small>4000 0000 0000 0341 is saved, and then every charge fails.</small>
  <small>4000 0027 6000 3184 asks for 3-D Secure on every payment.</small>
  <small>4000 0000 0000 0259 pays, and is disputed at once.</small>
  <small>000123456789 is a bank account: each debit succeeds in 4 days.</small>
  <small>000222222227 is a bank account: each debit fails in 4 days.</small>`;
