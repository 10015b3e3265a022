//! The neighbours from which a sample is predicted.

use super::rows::Offset;

/// A neighbour: how many planes back it lies, and where from the sample being coded.
pub(super) type Tap = (usize, Offset);

const fn own(dx: i8, dy: i8) -> Tap {
    (0, (dx, dy))
}

const fn previous(dx: i8, dy: i8) -> Tap {
    (1, (dx, dy))
}

const fn earlier(dx: i8, dy: i8) -> Tap {
    (2, (dx, dy))
}

/// The neighbours with no, one and two planes to look back on, the most useful first. Each counts
/// as its difference from the sample above in its own plane.
#[rustfmt::skip]
pub(super) const TAPS: [[Tap; 20]; 3] = [
    [
        own(-1, 0), own(-2, 0), own(-1, -1), own(1, -1), own(0, -2), own(1, -2),
        own(-1, -2), own(-2, -1), own(2, -1), own(2, -2), own(-2, -2), own(0, -3),
        own(3, -1), own(-3, -1), own(1, -3), own(-1, -3), own(3, -2), own(-3, -2),
        own(2, -3), own(-2, -3),
    ],
    [
        own(-1, 0), own(-2, 0), own(-1, -1), own(1, -1), previous(0, 0), previous(-1, 0),
        previous(-1, -1), previous(1, -1), own(0, -2), previous(1, 0), previous(0, 1), own(2, -1),
        own(1, -2), own(-1, -2), own(-2, -1), previous(-2, 0), previous(0, -2), previous(-1, 1),
        previous(1, 1), own(2, -2),
    ],
    [
        own(-1, 0), own(-2, 0), own(-1, -1), own(1, -1), previous(0, 0), previous(-1, 0),
        earlier(0, 0), earlier(-1, 0), own(0, -2), previous(1, -1), previous(-1, -1), earlier(1, -1),
        earlier(-1, -1), previous(1, 0), previous(0, 1), earlier(1, 0), earlier(0, 1), own(2, -1),
        own(1, -2), own(-1, -2),
    ],
];

/// The same for the planes of a Bayer mosaic: the two greens, the colour beside the first and the
/// colour below it. Both colours look back on the greens. Each tap is the one that added most to
/// a least-squares fit of mosaics that were made from the training photos.
#[rustfmt::skip]
pub(super) const MOSAIC_TAPS: [[Tap; 20]; 4] = [
    TAPS[0],
    [
        own(-1, 0), own(-2, 0), previous(1, 1), own(0, -2), own(-1, -1), previous(-1, -1),
        previous(1, 0), previous(-1, 0), previous(0, 1), previous(0, 0), own(-2, -1), previous(-2, 0),
        previous(-1, 1), own(-1, -2), previous(0, -2), previous(-2, -1), own(-2, -2), previous(-1, -2),
        previous(1, -1), own(1, -1),
    ],
    [
        own(-1, 0), own(-2, 0), earlier(1, 0), own(1, -1), earlier(0, 0), own(-1, -1),
        previous(-1, -1), earlier(1, -1), previous(0, 0), previous(-1, 0), earlier(2, -1), own(2, -1),
        previous(1, 0), earlier(-1, 0), previous(-1, -2), own(-1, -2), previous(1, -1), earlier(1, 1),
        earlier(-1, -1), own(0, -2),
    ],
    [
        own(-1, 0), own(-2, 0), previous(0, 0), own(1, -1), previous(-1, 0), previous(-1, -1),
        own(-1, -1), previous(-2, -1), own(0, -2), earlier(0, 1), earlier(-1, 1), earlier(0, 0),
        earlier(-1, 0), earlier(1, 1), previous(1, -1), own(2, -1), earlier(1, 0), own(-2, -1),
        previous(0, 1), earlier(-2, 0),
    ],
];
