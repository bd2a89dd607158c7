import Link from "next/link";

/** For every page from which an account can be made. The links open a new tab, so that what was typed is kept. */
export function TermsNote() {
  return (
    <p className="text-center text-subtle text-xs">
      By continuing you agree to the{" "}
      <Link href="/terms" target="_blank" prefetch={false} className="link underline">
        terms of service
      </Link>{" "}
      and the{" "}
      <Link href="/privacy" target="_blank" prefetch={false} className="link underline">
        privacy policy
      </Link>
      .
    </p>
  );
}
