import { html } from "hono/html";
import type { Faults } from "../faults";
import type { Services } from "../services";
import { codesSection } from "./promotion-codes";
import * as sections from "./sections";

export async function panelPage(services: Services, faults: Faults) {
  const { env, real, backend } = services;
  return html`<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Local stack</title>
    <link rel="stylesheet" href="/panel.css">
    <script type="module" src="/panel.js"></script>
  </head>
  <body>
    <header>
      <h1>Local stack</h1>
      <span class="note">${backend} back end${real.length > 0 && `; real services: ${real.join(", ")}`}</span>
      <a href="${env.APP_URL}">Open the app</a>
    </header>
    <main>
      ${sections.accountsSection(services)}
      ${sections.mailSection(services)}
      ${await sections.orgsSection(services)}
      ${sections.paymentsSection(services)}
      ${await codesSection(services)}
      ${sections.clockSection()}
      ${sections.faultsSection(faults)}
      ${sections.jobsSection(services)}
      ${sections.runsSection(services)}
      ${sections.webhooksSection(services)}
    </main>
    <output hidden></output>
  </body>
</html>`;
}
