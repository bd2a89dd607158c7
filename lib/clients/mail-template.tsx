/** @jsxImportSource react */
// The layout of every branded mail: Tollgate's, yours and Supabase Auth's. The line above keeps Playwright, which has
// a JSX runtime of its own, from using that here.
import { render } from "@react-email/render";
import { formatHex } from "culori";
import type { CSSProperties, ReactNode } from "react";
import { brand } from "@/lib/brand";

/** What a branded mail says. Every part is shown as text, so nothing that a user typed can become markup. */
export type MailContent = {
  heading?: string;
  /** One string for each paragraph. */
  body: string | string[];
  /** A button. Its `url` is absolute. */
  action?: { label: string; url: string };
  /** A code to copy, below a line that says what it is for. */
  code?: { label: string; value: string };
  /** Small print, such as why they get this mail. */
  footer?: string;
};

/** Mail clients read neither oklch() nor CSS variables. */
function palette(scheme: "light" | "dark") {
  const hex = (name: keyof typeof brand.colors) =>
    formatHex(brand.colors[name][scheme]) ?? brand.colors[name][scheme];
  return {
    page: { background: hex("background"), color: hex("subtle") },
    name: { color: hex("accent") },
    card: { background: hex("surface"), color: hex("foreground"), "border-color": hex("border") },
    button: { background: hex("accent"), color: hex("on-accent") },
    code: { background: hex("muted") },
  };
}

// Light colours are inline, since some clients drop <style>. Those that keep it can go dark.
const LIGHT = palette("light");
const DARK_RULES = Object.entries(palette("dark")).map(([part, colors]) => {
  const rules = Object.entries(colors).map(([property, color]) => `${property}:${color}!important`);
  return `.${part}{${rules.join(";")}}`;
});

const FONT = "-apple-system,BlinkMacSystemFont,Segoe UI,Roboto,Helvetica,Arial,sans-serif";
const PARAGRAPH = { margin: "16px 0", fontSize: 16, lineHeight: "24px" };

/** A table of one cell, since Outlook gives padding and backgrounds to nothing else. */
function Box(props: {
  className?: string;
  style: CSSProperties;
  table?: CSSProperties;
  children: ReactNode;
}) {
  const { table = { width: "100%" }, ...cell } = props;
  return (
    <table role="presentation" cellPadding={0} cellSpacing={0} style={table}>
      <tbody>
        <tr>
          <td {...cell} />
        </tr>
      </tbody>
    </table>
  );
}

const withBreaks = (text: string) =>
  // biome-ignore lint/suspicious/noArrayIndexKey: a mail is rendered once
  text.split("\n").flatMap((line, index) => (index === 0 ? line : [<br key={index} />, line]));

function Card({ heading, body, action, code }: MailContent) {
  const { "border-color": border, ...colors } = LIGHT.card;
  return (
    <Box
      className="card"
      style={{ ...colors, border: `1px solid ${border}`, borderRadius: 12, padding: "12px 24px" }}
    >
      {heading && (
        <h1 style={{ ...PARAGRAPH, fontSize: 20, lineHeight: "28px", fontWeight: 600 }}>{heading}</h1>
      )}
      {[body].flat().map((paragraph, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a mail is rendered once
        <p key={index} style={PARAGRAPH}>
          {withBreaks(paragraph)}
        </p>
      ))}
      {action && (
        <Box
          className="button"
          table={{ margin: "24px 0 16px" }}
          style={{ ...LIGHT.button, borderRadius: 8 }}
        >
          <a
            href={action.url}
            className="button"
            style={{
              ...LIGHT.button,
              display: "block",
              padding: "12px 20px",
              borderRadius: 8,
              fontSize: 16,
              fontWeight: 600,
              textDecoration: "none",
            }}
          >
            {action.label}
          </a>
        </Box>
      )}
      {code && (
        <>
          <p style={{ ...PARAGRAPH, margin: "24px 0 8px" }}>{code.label}</p>
          <Box
            className="code"
            table={{ marginBottom: 16 }}
            style={{ ...LIGHT.code, borderRadius: 8, padding: "12px 20px" }}
          >
            <p style={{ margin: 0, font: "600 24px Menlo,Consolas,monospace", letterSpacing: 3 }}>
              {code.value}
            </p>
          </Box>
        </>
      )}
    </Box>
  );
}

export function renderHtml(content: MailContent): Promise<string> {
  return render(
    <html lang="en">
      {/* biome-ignore lint/style/noHeadElement: this is a mail, not a page */}
      <head>
        <meta charSet="utf-8" />
        <meta name="viewport" content="width=device-width,initial-scale=1" />
        <meta name="color-scheme" content="light dark" />
        <style>{`@media (prefers-color-scheme:dark){${DARK_RULES.join("")}}`}</style>
      </head>
      <body className="page" style={{ ...LIGHT.page, margin: 0 }}>
        <Box className="page" style={{ ...LIGHT.page, padding: "32px 12px" }}>
          <Box
            table={{ width: "100%", maxWidth: 560, margin: "0 auto" }}
            style={{ fontFamily: FONT, wordBreak: "break-word" }}
          >
            <p
              className="name"
              style={{ ...LIGHT.name, margin: "0 25px 16px", fontSize: 20, fontWeight: 700 }}
            >
              {brand.name}
            </p>
            <Card {...content} />
            {content.footer && (
              <p style={{ margin: "16px 25px 0", fontSize: 13, lineHeight: "20px" }}>{content.footer}</p>
            )}
          </Box>
        </Box>
      </body>
    </html>,
  );
}

/** The same mail, for a reader who shows no HTML. */
export function renderText({ heading, body, action, code, footer }: MailContent): string {
  return [heading, body, action && `${action.label}: ${action.url}`, code && [code.label, code.value], footer]
    .flat()
    .filter(Boolean)
    .join("\n\n");
}
