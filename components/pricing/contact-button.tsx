import { buttonStyle } from "@/components/ui/button";

/** The button of a plan that has a `contact`. */
export function ContactButton({ href }: { href: string }) {
  return (
    <a href={href} className={buttonStyle({ variant: "outline", className: "w-full" })}>
      Contact us
    </a>
  );
}
