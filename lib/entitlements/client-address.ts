export { addressIn, clientAddress } from "@/lib/clients/client-address";
