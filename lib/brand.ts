// Your product's name, pitch, mark and colours. Pages, mail and the tab's icon all take them from here.
// Supabase keeps its own copy of the sign-in mails: docs/mail.md says how to update it.

/** From 0 to 360. It gives the accent its colour, and the greys their tint. */
const HUE = 268;

export const brand = {
  name: "Logbook",
  tagline: "Every event in your product, in one place",
  description:
    "Send events with one HTTP call. Read them as they arrive, chart them over time and take them with you as CSV.",
  /** An SVG path, stroked on a 32 by 32 tile of the accent. */
  mark: "M9 10h14M9 16h10M9 22h6",
  colors: {
    background: { light: `oklch(98.5% 0.002 ${HUE})`, dark: `oklch(16% 0.008 ${HUE})` },
    surface: { light: "oklch(100% 0 0)", dark: `oklch(19.5% 0.009 ${HUE})` },
    muted: { light: `oklch(96% 0.004 ${HUE})`, dark: `oklch(24.5% 0.011 ${HUE})` },
    border: { light: `oklch(91.5% 0.006 ${HUE})`, dark: `oklch(28.5% 0.012 ${HUE})` },
    input: { light: `oklch(84% 0.01 ${HUE})`, dark: `oklch(37% 0.014 ${HUE})` },
    foreground: { light: `oklch(21% 0.015 ${HUE})`, dark: `oklch(95% 0.004 ${HUE})` },
    subtle: { light: `oklch(49% 0.018 ${HUE})`, dark: `oklch(71% 0.016 ${HUE})` },
    accent: { light: `oklch(50% 0.2 ${HUE})`, dark: `oklch(73% 0.135 ${HUE})` },
    "on-accent": { light: "oklch(100% 0 0)", dark: `oklch(17% 0.03 ${HUE})` },
    success: { light: "oklch(48% 0.12 155)", dark: "oklch(76% 0.14 155)" },
    warning: { light: "oklch(62% 0.15 65)", dark: "oklch(80% 0.13 78)" },
    danger: { light: "oklch(51% 0.19 25)", dark: "oklch(73% 0.16 25)" },
  },
};
