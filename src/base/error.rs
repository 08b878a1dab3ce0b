//! What can go wrong.

use std::fmt::Display;
use std::path::Path;

/// A failure. Its text names the place, the cause and, where there is one, the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file, an option or a value cannot be used, or is over a limit.
    #[error("{0}")]
    Input(String),
    /// Sound input could not be carried through: a full disk, say, or a solver that did not converge.
    #[error("{0}")]
    Failed(String),
    /// A policy has failed, or has given an impossible answer.
    #[error("policy {policy} at node {node}: {source}")]
    #[non_exhaustive]
    Policy {
        /// The policy's name.
        policy: String,
        /// The node's name.
        node: String,
        /// What it passed to [`Node::fail`](crate::policy::Node::fail), or what was wrong with its answer.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The computation's [`Monitor`](crate::Monitor) has cancelled it.
    #[error("cancelled")]
    Cancelled,
}

pub(crate) type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn writing(path: &Path, cause: impl Display) -> Error {
        Error::Failed(format!("cannot write {}: {cause}", path.display()))
    }

    /// Puts the name of what was being worked on before the message.
    pub(crate) fn during(self, subject: impl Display) -> Error {
        match self {
            Error::Input(text) => Error::Input(format!("{subject}: {text}")),
            Error::Failed(text) => Error::Failed(format!("{subject}: {text}")),
            Error::Policy { .. } | Error::Cancelled => self,
        }
    }

    /// Whether the error ends all work. Any other costs only one engine's result on one scenario.
    pub(crate) fn is_fatal(&self) -> bool {
        matches!(self, Error::Policy { .. } | Error::Cancelled)
    }
}

/// Returns early with an [`Error::Input`].
macro_rules! refuse {
    ($($message:tt)*) => {
        return Err($crate::base::error::Error::Input(format!($($message)*)))
    };
}
pub(crate) use refuse;
