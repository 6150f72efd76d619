mod logs;
mod members;
mod partitions;
mod seals;
