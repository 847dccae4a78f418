/** The most that EthernetKRL can be told to hold: values per path, and bytes. The channel files ask for both. */
export const MAX_VALUES_PER_PATH = 512;
export const MAX_TELEGRAM_BYTES = 65_534;

/** The vendor's programs read results into FRAME[32] and texts into CHAR[512], without checking. */
export const MAX_RESULTS = 32;
export const MAX_TEXT_LENGTH = 512;
/** For `res/message` they have less room. */
export const MAX_MESSAGE_LENGTH = 160;

/** Of all telegrams of one request together. Parsing holds up every other client, and its cost goes by the nodes. */
export const MAX_REQUEST_BYTES = 262_144;
export const MAX_REQUEST_NODES = 4096;
export const MAX_NESTING = 16;

/** The bridge's own return codes, beside the nodes'. */
export const BridgeCode = {
  replyTooLong: -30,
  listCut: 900,
  textCut: 901,
  posesLeftOut: 902,
} as const;
