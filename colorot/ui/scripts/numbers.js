// Numbers as the solver's controls and charts write them, and as people type them.

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/** To this many significant digits, with commas between thousands. @param {number} value */
export const figure = (value, digits = 3) =>
  value.toLocaleString("en", { maximumSignificantDigits: digits });

/** @param {number} value */
export const whole = (value) => Math.round(value).toLocaleString("en");

/** A tiny gap gets an exponent, since its zeros would fit no column. @param {number} gap A share. */
export function percent(gap) {
  if (gap > 0 && gap < 1e-5) return `${(100 * gap).toExponential(1)} %`;
  return `${figure(100 * gap, gap < 0.001 ? 2 : 3)} %`;
}

/** @param {number} seconds */
export const duration = (seconds) => `${figure(seconds, seconds < 1 ? 2 : 3)} s`;

/** @param {number} exponent A whole number. */
export const superscript = (exponent) =>
  String(exponent)
    .replace("-", "⁻")
    .replace(/\d/g, (digit) => SUPERSCRIPTS[Number(digit)]);

/** A short form of γ: as a power if it is a large power of two. @param {number} gamma */
export function shortGamma(gamma) {
  const exponent = Math.log2(gamma);
  if (Number.isInteger(exponent) && gamma > 1000) return `2${superscript(exponent)}`;
  return gamma < 1000 ? figure(gamma) : `${figure(gamma / 1000)}k`;
}

/**
 * Read a number such as "1.5", "1,5", "4,096", "1e4", "8k", "2¹²" or "2^(1/3)". NaN if it is none.
 * @param {string} text
 * @param {boolean} hasThousands Whether a comma sets thousands apart. Otherwise it is a decimal point.
 */
export function parseNumber(text, hasThousands) {
  const plain = text
    .replace(/[\s()]/g, "")
    .replaceAll(",", hasThousands ? "" : ".")
    .replace(/k$/i, "e3")
    .replace(new RegExp(`[${SUPERSCRIPTS}]+`), (raised) => `^${raised.normalize("NFKC")}`);
  const [, base, top = "1", bottom = "1"] =
    /^([\d.e+-]+)(?:(?:\^|\*\*)([\d.]+)(?:\/([\d.]+))?)?$/i.exec(plain) ?? [];
  return Number(base) ** (Number(top) / Number(bottom));
}
