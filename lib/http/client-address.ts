import ipaddr from "ipaddr.js";
import { env } from "@/lib/env";

type HeaderReader = Pick<Headers, "get">;

/**
 * Returns the caller's IP address from the header that CLIENT_IP_HEADER names, by default X-Forwarded-For, or undefined
 * if that holds none. An IPv6 address is cut to its /64 network.
 */
export function clientAddress(headers: HeaderReader) {
  return addressIn(headers.get(env().CLIENT_IP_HEADER ?? "x-forwarded-for"));
}

/** Only a list's last entry was written by the proxy. The caller may have forged the rest. */
export function addressIn(header: string | null) {
  const entry = header?.split(",").at(-1)?.trim() ?? "";
  const bare = entry.replace(/^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/, "$1$2");
  if (!ipaddr.isValid(bare)) return undefined;
  const address = ipaddr.process(bare);
  if (address.kind() === "ipv4") return address.toString();
  // One customer gets a whole /64, and can send from any address in it.
  return ipaddr.fromByteArray(address.toByteArray().fill(0, 8)).toString();
}
