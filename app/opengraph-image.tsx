import { formatHex } from "culori";
import { ImageResponse } from "next/og";
import { brand } from "@/lib/brand";

// The picture beside a shared link. It is drawn at build time, in the font that comes with Next.js.

export const alt = `${brand.name}: ${brand.tagline}`;
export const size = { width: 1200, height: 630 };
export const contentType = "image/png";

// The renderer cannot read oklch().
const color = (name: keyof typeof brand.colors) => formatHex(brand.colors[name].light);

export default function shareImage() {
  return new ImageResponse(
    <div
      style={{
        display: "flex",
        flexDirection: "column",
        justifyContent: "space-between",
        width: "100%",
        height: "100%",
        padding: 88,
        color: color("foreground"),
        backgroundColor: color("background"),
        borderBottom: `20px solid ${color("accent")}`,
      }}
    >
      <div style={{ display: "flex", alignItems: "center", gap: 28, fontSize: 56 }}>
        <svg aria-hidden="true" viewBox="0 0 32 32" width={96} height={96}>
          <rect width={32} height={32} rx={8} fill={color("accent")} />
          <path
            d={brand.mark}
            fill="none"
            stroke={color("on-accent")}
            strokeWidth={3}
            strokeLinecap="round"
          />
        </svg>
        {brand.name}
      </div>
      <div style={{ display: "block", fontSize: 80, lineHeight: 1.1, letterSpacing: -2, lineClamp: 3 }}>
        {brand.tagline}
      </div>
    </div>,
    size,
  );
}
