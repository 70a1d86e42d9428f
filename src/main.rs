fn main() -> std::process::ExitCode {
    poledisp::run_command_line()
}
